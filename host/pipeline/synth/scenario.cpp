#include "host/pipeline/synth/scenario.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/pipeline/synth/random.hpp"
#include "host/support/utc.hpp"

namespace shakemill::pipeline::synthetic {
namespace {

constexpr std::size_t stations_per_event = 8;
constexpr double p_speed_km_s = 6;
constexpr double s_speed_km_s = 3.5;

// Stations stand on a square grid, out at sea so that nobody takes them for real ones.
constexpr int grid_side = 31;
constexpr double grid_step_km = 12;

struct GridPoint {
  double north;
  double east;

  [[nodiscard]] double latitude_deg() const {
    return std::round(1e3 * (30 + north * grid_step_km / 111.2)) / 1e3;
  }
  [[nodiscard]] double longitude_deg() const {
    return std::round(1e3 * (150 + east * grid_step_km / 94.7)) / 1e3;
  }
};

struct Earthquake {
  Event event;
  GridPoint epicentre;
  double stress_drop_bar;
};

Earthquake make_earthquake(std::uint64_t seed, std::size_t number) {
  Random random(seed, Stream::event, number);
  Earthquake quake{.epicentre = {random.uniform(14, 17), random.uniform(14, 17)},
                   .stress_drop_bar = random.uniform(50, 200)};
  const double size = random.uniform(0, 1);
  const UtcTime first = make_utc(2001, 1, 1, 0, 0, 0).value();
  quake.event.origin_time =
      first +
      static_cast<UtcTime>(number * 3600 + 60 * random.integer(0, 40)) * nanoseconds_per_second;
  quake.event.latitude_deg = quake.epicentre.latitude_deg();
  quake.event.longitude_deg = quake.epicentre.longitude_deg();
  quake.event.magnitude = std::round(40 + 33 * size * std::sqrt(size)) / 10;
  quake.event.depth_km = random.integer(8, 30);
  return quake;
}

/// Each of an event's stations lies on a square ring of its own, so no two coincide.
GridPoint pick_station(const Earthquake& quake, int rank, Random& random) {
  const int ring = quake.event.magnitude < 5.5 ? rank : 2 * rank;
  const int along = random.integer(-ring, ring);
  const int across = random.integer(0, 1) == 0 ? ring : -ring;
  const bool turned = random.integer(0, 1) == 0;
  return {std::floor(quake.epicentre.north) + (turned ? along : across),
          std::floor(quake.epicentre.east) + (turned ? across : along)};
}

void set_station(Scenario& scenario, const SynthModel& model, GridPoint place) {
  const int number = static_cast<int>(place.north * grid_side + place.east) + 1;
  Random random(model.seed, Stream::station, number);
  scenario.station = fmt::format("SYN{:03}", number);
  scenario.site.latitude_deg = place.latitude_deg();
  scenario.site.longitude_deg = place.longitude_deg();
  scenario.site.elevation_m = random.integer(2, 600);
  const int recorder = random.integer(0, 9);
  scenario.rate_hz = recorder == 0 ? 50 : recorder < 8 ? 100 : 200;
  if (model.rate_hz > 0) scenario.rate_hz = model.rate_hz;
  scenario.site_hz = random.uniform(1.2, 8);
  scenario.t_star_s = random.uniform(0.02, 0.05);
  scenario.noise_cm_s2 = 0.003 * std::pow(8, random.uniform(0, 1));
}

/// The point source of Brune (1970), with the constants of Boore (2003).
void set_spectrum(Scenario& scenario, const Earthquake& quake, double distance_km) {
  constexpr double pi = std::numbers::pi;
  constexpr double radiation = 0.55 * 2 / std::numbers::sqrt2;  // Pattern, surface, component.
  constexpr double density_g_cm3 = 2.8;
  constexpr double quality_factor = 700;
  const double moment_dyn_cm = std::pow(10, 1.5 * quake.event.magnitude + 16.05);
  scenario.corner_hz = 4.906e6 * s_speed_km_s * std::cbrt(quake.stress_drop_bar / moment_dyn_cm);
  const double corner_rad_s = 2 * pi * scenario.corner_hz;
  scenario.plateau_cm_s = 1e-20 * radiation * moment_dyn_cm * corner_rad_s * corner_rad_s /
                          (4 * pi * density_g_cm3 * std::pow(s_speed_km_s, 3) * distance_km);
  scenario.t_star_s += distance_km / (quality_factor * s_speed_km_s);
  scenario.shaking_s = 1 + 1 / scenario.corner_hz + 0.05 * distance_km;
}

void set_times(Scenario& scenario, const SynthModel& model, double distance_km, Random& random) {
  const double p_travel_s = distance_km / p_speed_km_s;
  double s_minus_p_s = distance_km / s_speed_km_s - p_travel_s;
  double quiet_s = random.uniform(12, 25);
  const double needed_s = s_minus_p_s + 4 * scenario.shaking_s;
  const int natural_s = static_cast<int>(quiet_s + needed_s + random.uniform(15, 50));
  scenario.duration_s = model.duration_s > 0 ? model.duration_s : std::clamp(natural_s, 40, 300);

  // A short record gets a short earthquake, not a cut-off one.
  quiet_s = std::min(quiet_s, 0.3 * scenario.duration_s);
  const double squeeze = std::min(1.0, (scenario.duration_s - quiet_s) / needed_s);
  s_minus_p_s *= squeeze;
  scenario.shaking_s *= squeeze;

  const double start_s = std::round(p_travel_s - quiet_s);
  scenario.start_time = add_seconds(scenario.event.origin_time.value(), start_s);
  scenario.p_arrival_s = p_travel_s - start_s;
  scenario.s_arrival_s = scenario.p_arrival_s + s_minus_p_s;
}

}  // namespace

Scenario make_scenario(const SynthModel& model, std::size_t index) {
  const Earthquake quake = make_earthquake(model.seed, index / stations_per_event);
  Random random(model.seed, Stream::record, index);
  const GridPoint place = pick_station(quake, static_cast<int>(index % stations_per_event), random);
  const double distance_km =
      std::hypot(grid_step_km * (place.north - quake.epicentre.north),
                 grid_step_km * (place.east - quake.epicentre.east), quake.event.depth_km);
  Scenario scenario{.event = quake.event};
  set_station(scenario, model, place);
  set_spectrum(scenario, quake, distance_km);
  set_times(scenario, model, distance_km, random);
  return scenario;
}

}  // namespace shakemill::pipeline::synthetic
