#pragma once

// Vectorised parts of RotD. A motion's peak along any direction lies on its convex hull, so points
// inside the octagon through its extremes along 0, 45, 90 and 135 degrees can never matter.

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "kernels/cpu/lanes.hpp"
#include "kernels/motion.hpp"

namespace shakemill::kernels::cpu {

struct Point {
  float first;
  float second;
};

/// For each lane, the points of its motion that reach furthest along the four directions, each
/// turned to the positive side.
struct Extremes {
  std::array<LaneValues, 4> first{};
  std::array<LaneValues, 4> second{};
};

/// For each lane: a point p is inside when |normal . p| <= reach for all four pairs of edges.
struct Octagons {
  std::array<LaneValues, 4> normal_first{};
  std::array<LaneValues, 4> normal_second{};
  std::array<LaneValues, 4> reach{};
};

using LanePoints = std::array<std::vector<Point>, 16>;

void widen_extremes(std::span<const LaneValues> first, const LaneValues* second,
                    Extremes& extremes);

/// Whether each lane's octagon holds every point within these peaks.
bool octagons_hold(const Octagons& octagons, const LaneValues& first_peak,
                   const LaneValues& second_peak);

/// Appends to each lane's list its points outside its octagon.
void collect_outside(std::span<const LaneValues> first, const LaneValues* second,
                     const Octagons& octagons, LanePoints& outside);

struct alignas(64) AnglePeaks : std::array<float, 192> {};  ///< rotd_angles, in whole vectors.

void raise_angle_peaks(std::span<const Point> points, AnglePeaks& peaks);

}  // namespace shakemill::kernels::cpu
