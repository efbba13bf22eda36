#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "host/schemes/calibration.hpp"
#include "host/schemes/mixing.hpp"
#include "host/support/flags.hpp"
#include "shakemill/error.hpp"

namespace shakemill::schemes {
namespace {

double sine_deg(double angle_deg) { return std::sin(angle_deg * std::numbers::pi / 180); }

std::vector<Channel*> two_horizontals(Record& record) {
  std::vector<Channel*> pair;
  for (Channel& channel : record.channels) {
    if (channel.info.direction == Direction::horizontal) pair.push_back(&channel);
  }
  if (pair.size() != 2) {
    throw Error(
        fmt::format("rotation: it needs two horizontals, and the record has {}", pair.size()));
  }
  const ChannelInfo& first = pair[0]->info;
  const ChannelInfo& second = pair[1]->info;
  if (std::isnan(first.azimuth_deg) || std::isnan(second.azimuth_deg)) {
    throw Error("rotation: an azimuth is not known. Give it in a calibration table.");
  }
  if (std::abs(sine_deg(second.azimuth_deg - first.azimuth_deg)) < 0.7) {
    throw Error(fmt::format(
        "rotation: azimuths of {:g} and {:g} degrees are far from a right angle. Correct them in a "
        "calibration table.",
        first.azimuth_deg, second.azimuth_deg));
  }
  if ((first.level == Level::corrected) != (second.level == Level::corrected)) {
    throw Error("rotation: one horizontal is corrected and the other is not");
  }
  return pair;
}

/// A sum of two channels can be corrected later only if one response describes both.
void share_transducer(const Channel& first, Channel& second) {
  const Instrument& ours = first.info.instrument;
  Instrument& theirs = second.info.instrument;
  if (first.info.level == Level::corrected) return;
  if (is_pendulum(ours) && is_pendulum(theirs)) {
    if (ours.frequency_hz == theirs.frequency_hz && ours.damping == theirs.damping) return;
    second.samples.values = as_recorded_by(second.samples.values, second.info.dt_s, &theirs, ours);
    theirs.frequency_hz = ours.frequency_hz;
    theirs.damping = ours.damping;
  } else if (is_pendulum(ours) || is_pendulum(theirs) || ours.poles_rad_s != theirs.poles_rad_s ||
             ours.zeros_rad_s != theirs.zeros_rad_s ||
             std::abs(theirs.gain / ours.gain - 1) > 1e-4) {
    throw Error(
        "rotation: the horizontals have unlike responses. Give both the same in a calibration "
        "table.");
  }
}

}  // namespace

void rotate_horizontals(Record& record, double azimuth_deg) {
  const std::vector<Channel*> pair = two_horizontals(record);
  share_times(pair, "rotation");
  share_transducer(*pair[0], *pair[1]);
  ChannelInfo& first = pair[0]->info;
  ChannelInfo& second = pair[1]->info;

  // This holds for any angle between the two sensors, and for either handedness.
  const double between = sine_deg(second.azimuth_deg - first.azimuth_deg);
  const auto of_first = [&](double to) { return sine_deg(second.azimuth_deg - to) / between; };
  const auto of_second = [&](double to) { return sine_deg(to - first.azimuth_deg) / between; };
  const auto turn = [xx = of_first(azimuth_deg), xy = of_second(azimuth_deg),
                     yx = of_first(azimuth_deg + 90),
                     yy = of_second(azimuth_deg + 90)](double& x, double& y) {
    const double turned_x = xx * x + xy * y;
    y = yx * x + yy * y;
    x = turned_x;
  };
  for (std::size_t i = 0; i < first.samples; ++i) {
    turn(pair[0]->samples.values[i], pair[1]->samples.values[i]);
  }
  turn(first.initial_velocity_cm_s, second.initial_velocity_cm_s);
  turn(first.initial_displacement_cm, second.initial_displacement_cm);
  first.azimuth_deg = azimuth_deg - 360 * std::floor(azimuth_deg / 360);
  second.azimuth_deg = std::fmod(first.azimuth_deg + 90, 360);
  add_flag(first.flags, "rotated");
  add_flag(second.flags, "rotated");
}

}  // namespace shakemill::schemes
