#include "host/schemes/pendulums.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "host/schemes/mixing.hpp"
#include "host/support/flags.hpp"
#include "shakemill/error.hpp"

namespace shakemill::schemes {
namespace {

/// East, north and up.
using Vector = std::array<double, 3>;

double inner(const Vector& a, const Vector& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

Vector cross(const Vector& a, const Vector& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

bool is_known(const Vector& vector) { return !std::isnan(inner(vector, vector)); }

bool is_set(double value) { return !std::isnan(value) && value != 0; }

/// Unknown where the azimuth matters and is missing.
Vector unit_vector(double azimuth_deg, double dip_deg) {
  constexpr double radians = std::numbers::pi / 180;
  if (std::abs(dip_deg) == 90) return {0, 0, -dip_deg / 90};
  const double level = std::cos(dip_deg * radians);
  return {level * std::sin(azimuth_deg * radians), level * std::cos(azimuth_deg * radians),
          -std::sin(dip_deg * radians)};
}

double nominal_dip_deg(Direction direction) {
  if (direction == Direction::unknown) return missing;
  if (direction == Direction::horizontal) return 0;
  return direction == Direction::up ? -90 : 90;
}

/// It reads (sensing + deflection * crosswise) . acceleration; the deflection follows the reading.
struct Pendulum {
  Channel* channel;
  Vector sensing;
  Vector crosswise;
  double deflection_per_cm_s2;
  bool askew;  ///< Neither level nor plumb.
};

[[noreturn]] void refuse(const Channel& channel, std::string_view what) {
  throw Error(fmt::format("calibration: channel {} {}", channel.info.channel, what));
}

Pendulum orient(Channel& channel, const SensorFacts& facts) {
  ChannelInfo& info = channel.info;
  const double azimuth_deg = std::isnan(facts.azimuth_deg) ? info.azimuth_deg : facts.azimuth_deg;
  double dip_deg = std::isnan(facts.dip_deg) ? nominal_dip_deg(info.direction) : facts.dip_deg;
  if (std::isnan(dip_deg) && !std::isnan(facts.azimuth_deg)) dip_deg = 0;
  if (!std::isnan(dip_deg)) {
    const bool level = std::abs(dip_deg) < 45;
    info.direction = level ? Direction::horizontal : dip_deg < 0 ? Direction::up : Direction::down;
    info.azimuth_deg = level ? azimuth_deg - 360 * std::floor(azimuth_deg / 360) : missing;
  }
  Pendulum pendulum{&channel,
                    unit_vector(azimuth_deg, dip_deg),
                    {},
                    0,
                    is_set(dip_deg) && std::abs(dip_deg) != 90};
  if (is_set(facts.cross_rad_per_g) || is_set(facts.lever_cm)) {
    pendulum.crosswise = unit_vector(facts.cross_azimuth_deg,
                                     std::isnan(facts.cross_dip_deg) ? 0 : facts.cross_dip_deg);
    if (!is_known(pendulum.crosswise)) refuse(channel, "needs a cross_azimuth_deg");
    if (std::abs(inner(pendulum.crosswise, pendulum.sensing)) > 0.3) {
      refuse(channel, "has a cross direction far from a right angle to its sensing direction");
    }
  }
  if (is_set(facts.cross_rad_per_g)) {
    pendulum.deflection_per_cm_s2 = facts.cross_rad_per_g / standard_gravity_cm_s2;
  }
  return pendulum;
}

/// g (phi x n) . up + r n . (phi'' x m), at the times of the rotations.
Values rotation_reading(const Pendulum& pendulum, const RecordedRotations& rotations,
                        double lever_cm) {
  const Vector tilting = cross(pendulum.sensing, {0, 0, standard_gravity_cm_s2});
  const Vector pivot = cross(pendulum.crosswise, pendulum.sensing);
  const double lever = lever_cm / (rotations.dt_s * rotations.dt_s);
  Values reading(rotations.angles_rad[0].size());
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Values& angle = rotations.angles_rad.at(axis);
    for (std::size_t i = 0; i < reading.size(); ++i) {
      const std::size_t at = std::clamp<std::size_t>(i, 1, reading.size() - 2);
      reading[i] += tilting.at(axis) * angle[i] +
                    lever * pivot.at(axis) * (angle[at - 1] - 2 * angle[at] + angle[at + 1]);
    }
  }
  const Instrument& sensor = pendulum.channel->info.instrument;
  return is_pendulum(sensor) ? as_recorded_by(reading, rotations.dt_s, nullptr, sensor) : reading;
}

void remove_rotations(const Pendulum& pendulum, const SensorFacts& facts, double start_s) {
  Channel& channel = *pendulum.channel;
  const RecordedRotations& rotations = *facts.rotations;
  if (!is_known(pendulum.sensing)) refuse(channel, "needs a direction to have its tilt removed");
  const Values reading =
      rotation_reading(pendulum, rotations, is_set(facts.lever_cm) ? facts.lever_cm : 0);
  Values steps(reading.size());
  std::iota(steps.begin(), steps.end(), 0.0);
  const Values& times_s = channel.samples.times_s;
  Values at(channel.samples.size());
  if (at.empty() || (!times_s.empty() && times_s.size() != at.size()))
    refuse(channel, "has no times");
  for (std::size_t i = 0; i < at.size(); ++i) {
    const double time_s =
        times_s.empty() ? static_cast<double>(i) * channel.info.dt_s : times_s[i] - times_s[0];
    at[i] = (start_s + time_s - rotations.start_s) / rotations.dt_s;
  }
  if (const bool covered = at.front() >= -1 && at.back() <= steps.back() + 1; !covered) {
    refuse(channel,
           fmt::format("reaches beyond its rotations, which run from {:g} to {:g} s",
                       rotations.start_s, rotations.start_s + steps.back() * rotations.dt_s));
  }
  subtract(editable_values(channel), interpolate(steps, reading, at));
  add_flag(channel.info.flags, "tilt-removed");
}

/// Cramer's rule for rows . x = right.
Vector solve_three(const std::array<Vector, 3>& rows, const Vector& right) {
  const std::array<Vector, 3> columns{cross(rows[1], rows[2]), cross(rows[2], rows[0]),
                                      cross(rows[0], rows[1])};
  const double determinant = inner(rows[0], columns[0]);
  if (std::abs(determinant) < 0.3) {
    throw Error(
        "calibration: the three sensing directions lie near one plane. Check the azimuths, dips "
        "and cross terms.");
  }
  Vector x{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    for (std::size_t i = 0; i < 3; ++i) x[axis] += right[i] * columns[i][axis] / determinant;
  }
  return x;
}

/// Square axes: the first horizontal keeps its azimuth, and the others move to the nearest.
std::array<Vector, 3> square_up(std::span<const Pendulum> triad) {
  std::array<Vector, 3> axes{};
  double first_deg = missing;
  for (std::size_t i = 0; i < 3; ++i) {
    ChannelInfo& info = triad[i].channel->info;
    if (info.direction == Direction::horizontal && std::isnan(first_deg)) {
      first_deg = info.azimuth_deg;
    } else if (info.direction == Direction::horizontal) {
      const double turn_deg = std::remainder(info.azimuth_deg - first_deg, 360) > 0 ? 90 : 270;
      info.azimuth_deg = std::fmod(first_deg + turn_deg, 360);
    }
    axes.at(i) = unit_vector(info.azimuth_deg, nominal_dip_deg(info.direction));
  }
  return axes;
}

void solve_triad(std::span<const Pendulum> triad) {
  const std::array channels{triad[0].channel, triad[1].channel, triad[2].channel};
  share_times(channels, "calibration");
  const std::array<Vector, 3> axes = square_up(triad);
  const std::size_t count = channels[0]->samples.size();

  // An offset deflects no pendulum, so it takes part in the linear terms only.
  std::array<Vector, 3> sensing{};
  Vector offsets{};
  for (std::size_t i = 0; i < 3; ++i) {
    const Values& values = channels[i]->samples.values;
    offsets[i] = std::reduce(values.begin(), values.end()) / static_cast<double>(count);
    sensing[i] = triad[i].sensing;
    add_flag(channels[i]->info.flags, "realigned");
  }
  const Vector steady = solve_three(sensing, offsets);
  for (std::size_t sample = 0; sample < count; ++sample) {
    std::array<Vector, 3> rows = sensing;
    Vector readings{};
    for (std::size_t i = 0; i < 3; ++i) {
      readings[i] = channels[i]->samples.values[sample] - offsets[i];
      const double deflection = triad[i].deflection_per_cm_s2 * readings[i];
      for (std::size_t axis = 0; axis < 3; ++axis) {
        rows[i][axis] += deflection * triad[i].crosswise[axis];
      }
    }
    const Vector acceleration = solve_three(rows, readings);
    for (std::size_t i = 0; i < 3; ++i) {
      channels[i]->samples.values[sample] = inner(axes[i], acceleration) + inner(axes[i], steady);
    }
  }
}

bool is_triad(std::span<const Pendulum> pendulums) {
  const auto level = [](const Pendulum& p) {
    return p.channel->info.direction == Direction::horizontal;
  };
  return pendulums.size() == 3 && std::ranges::count_if(pendulums, level) == 2 &&
         std::ranges::all_of(pendulums, [](const Pendulum& p) { return is_known(p.sensing); });
}

bool is_square(std::span<const Pendulum> triad) {
  return std::abs(inner(triad[0].sensing, triad[1].sensing)) +
             std::abs(inner(triad[1].sensing, triad[2].sensing)) +
             std::abs(inner(triad[2].sensing, triad[0].sensing)) <
         1e-9;
}

}  // namespace

void correct_geometry(Record& record, std::span<const SensorFacts> facts) {
  std::vector<Pendulum> pendulums;
  double earliest_s = 0;
  bool directed = false;
  bool coupled = false;
  for (std::size_t i = 0; i < facts.size(); ++i) {
    Channel& channel = record.channels[i];
    if (channel.info.level == Level::corrected) continue;
    const Pendulum& pendulum = pendulums.emplace_back(orient(channel, facts[i]));
    earliest_s = std::min(earliest_s, seconds_after(record.channels[0], channel));
    directed = directed || !std::isnan(facts[i].azimuth_deg);
    coupled = coupled || pendulum.askew || pendulum.deflection_per_cm_s2 != 0;
  }
  for (const Pendulum& pendulum : pendulums) {
    const SensorFacts& own = facts[pendulum.channel - record.channels.data()];
    if (!own.rotations) continue;
    remove_rotations(pendulum, own,
                     seconds_after(record.channels[0], *pendulum.channel) - earliest_s);
  }
  if (is_triad(pendulums)) {
    if (coupled || (directed && !is_square(pendulums))) solve_triad(pendulums);
  } else if (coupled) {
    throw Error(
        "calibration: misalignment and cross-axis terms need two horizontals and a vertical, each "
        "with a known direction");
  }
}

}  // namespace shakemill::schemes
