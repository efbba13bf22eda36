#pragma once

// From a digitiser's coordinates to acceleration against time: Caltech's Volume I, DAISMA's
// PHASE1, and AGRAM's BUTTER and SCALE.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "shakemill/record.hpp"

namespace shakemill::formats::film {

/// Points along a trace, a fixed trace or a row of timing marks, in cm of film once scaled.
struct Curve {
  std::vector<double> x;
  std::vector<double> y;
  std::size_t garbled = 0;  ///< Points that were dropped.
  std::set<std::string> flags;

  void add(double at_x, double at_y) {
    x.push_back(at_x);
    y.push_back(at_y);
  }
};

/// One curve, frame by frame.
using Frames = std::vector<Curve>;

enum class Coordinates : std::uint8_t { columns, cards, electrak };

/// In the digitiser's own units. Timing marks in columns may leave y out. Throws Error.
Curve read_coordinates(std::string_view text, Coordinates layout, bool marks);

/// Holds x where it steps back a little, and drops a lone point that lies far out of order. Throws
/// Error if x starts again.
void put_in_order(Curve& curve);

struct Shift {
  double x_cm = 0;
  double y_cm = 0;
};

/// What to add to the frame after `frame` to lay its traces over this one's. Throws Error unless
/// exactly one overlap fits.
Shift find_shift(std::span<const Frames* const> traces, std::size_t frame);

/// Where each frame lies in the coordinates of the first, and the x from which it takes over.
struct Placement {
  Shift shift;
  double from_x_cm;
};

Curve join_frames(const Frames& frames, std::span<const Placement> placements);

/// The same for timing marks, of which a mark in an overlap counts once.
Curve join_marks(const Frames& frames, std::span<const Placement> placements);

/// Turns places along the film into times.
class Clock {
 public:
  /// With fewer than two marks the nominal speed serves. Throws Error if that is missing too.
  Clock(const Curve& marks, double mark_interval_s, double nominal_cm_s);

  /// From the first mark. Adds the clock's doubts about this stretch of film to `flags`.
  std::vector<double> times_s(std::span<const double> x_cm, std::set<std::string>& flags) const;

 private:
  std::vector<double> x_cm_;
  std::vector<double> times_s_;
  double speed_cm_s_;
  std::set<std::string> flags_;
};

/// Acceleration at times from `origin_s`, which is no later than the trace's first point.
Samples scale_trace(Curve& trace, const std::optional<Curve>& fixed, const Clock& clock,
                    double origin_s, double sensitivity_cm_g);

}  // namespace shakemill::formats::film
