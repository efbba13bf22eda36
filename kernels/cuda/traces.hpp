#pragma once

#include <cstddef>
#include <map>
#include <span>
#include <vector>

#include "kernels/cuda/device/series.hpp"
#include "kernels/cuda/device/transforms.hpp"
#include "kernels/cuda/lane.hpp"
#include "kernels/plan.hpp"

namespace shakemill::kernels::cuda {

/// A block's traces on the device, less their means, in single precision. Those that fit an eighth
/// of the arena go up once and stay; the others go up with each pass that uses them.
class DeviceTraces {
 public:
  /// Takes the bottom of the lane's arena.
  DeviceTraces(Lane& lane, std::span<const Trace> traces);

  [[nodiscard]] DeviceSegment segment(const Segment& segment);

  /// Also uploads what narrowing took from the samples.
  [[nodiscard]] ExactSegment exact_segment(const Segment& segment);

  /// Leaves the whole arena to the passes. False if they had it already.
  bool evict();

 private:
  DeviceSpan<const float> samples(const Segment& segment);

  Lane& lane_;
  std::vector<Trace> traces_;
  std::map<std::size_t, DeviceSpan<const float>> resident_;
};

}  // namespace shakemill::kernels::cuda
