#pragma once

// Values that follow from a result, and so are not stored.

#include <cmath>
#include <numbers>

#include "shakemill/result.hpp"

namespace shakemill {

/// A rigid oscillator, of period 0, does not move against the ground.
inline double pseudo_velocity_cm_s(double sd_cm, double period_s) {
  return period_s > 0 ? sd_cm * 2 * std::numbers::pi / period_s : 0;
}

inline double pseudo_acceleration_cm_s2(double sd_cm, double period_s, double pga_cm_s2) {
  const double omega = 2 * std::numbers::pi / period_s;
  return period_s > 0 ? sd_cm * omega * omega : pga_cm_s2;
}

inline double geometric_mean(double first, double second) { return std::sqrt(first * second); }

/// Periods that the filters left intact. A missing bound is no bound.
struct UsableRange {
  double min_period_s = missing;
  double max_period_s = missing;

  UsableRange() = default;
  explicit UsableRange(const Corners& corners)
      : min_period_s(corners.usable_min_period_s), max_period_s(corners.usable_max_period_s) {}

  /// To what both channels of a pair can give.
  UsableRange& narrow(const Corners& corners) {
    min_period_s = std::fmax(min_period_s, corners.usable_min_period_s);
    max_period_s = std::fmin(max_period_s, corners.usable_max_period_s);
    return *this;
  }

  /// A bound such as 0.8 / 0.1 Hz includes 8 s, however it was rounded. Period 0 stands for PGA,
  /// which is always given.
  [[nodiscard]] bool contains(double period_s) const {
    constexpr double slack = 1 + 1e-6;
    const bool beyond = period_s * slack < min_period_s || period_s > max_period_s * slack;
    return period_s == 0 || !beyond;
  }
};

}  // namespace shakemill
