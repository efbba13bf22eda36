#pragma once

#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "shakemill/record.hpp"

namespace shakemill::html {

/// The range of some values. Those that are not finite are passed over.
struct Extent {
  double low = missing;
  double high = missing;

  void add(double value) {
    if (!std::isfinite(value)) return;
    low = std::fmin(low, value);
    high = std::fmax(high, value);
  }

  /// For a logarithmic axis.
  void add_positive(std::span<const double> values) {
    for (const double value : values) {
      if (value > 0) add(value);
    }
  }
};

struct Tick {
  double value;
  std::string markup;  ///< Empty for a minor tick.
};

struct Axis {
  std::string label;  ///< With its unit.
  double low = 0;
  double high = 1;
  bool logarithmic = false;
  std::vector<Tick> ticks;

  /// 0 at `low` and 1 at `high`; not finite for a value that has no place on the axis.
  [[nodiscard]] double fraction(double value) const {
    if (logarithmic) return std::log(value / low) / std::log(high / low);
    return (value - low) / (high - low);
  }
};

// Each of these gives a usable axis for an empty extent or a single value too.

/// Over just this extent, with about `intervals` steps between round ticks.
Axis linear_axis(std::string label, Extent extent, int intervals = 6);

/// From 0 to a little over `most`, with ticks at whole numbers.
Axis count_axis(std::string label, double most);

/// Over just this extent.
Axis log_axis(std::string label, Extent extent);

/// The extent widened to 1, 2 or 5 times a power of ten at each end.
Extent rounded_out(Extent extent);

}  // namespace shakemill::html
