#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "kernels/cuda/banks.hpp"
#include "kernels/cuda/corrector.hpp"
#include "kernels/cuda/device/rotd.hpp"
#include "kernels/cuda/schedule.hpp"

namespace shakemill::kernels::cuda {

/// A pass's RotD values, of oscillators and of the series themselves.
class Rotations {
 public:
  explicit Rotations(Lane& lane) : lane_(lane) {}

  void add_series(const DeviceChannel& first, const DeviceChannel& second, PairMotion& result);

  /// `result` must be sized for all the bank's rotated oscillators.
  void add_oscillators(const std::array<DeviceSpan<const InputTile>, 2>& inputs, int steps,
                       const OscillatorGroup& group, std::vector<RotD>& result);

  /// Follows the work of SeriesMeasures, which completes the series.
  void enqueue();

  /// Fills the results, once the lane has finished.
  void deliver() const;

 private:
  struct Entry {
    const OscillatorGroup* group;
    std::vector<RotD>* result;
  };

  Lane& lane_;
  Schedule schedule_{1};
  std::vector<Entry> entries_;
  std::vector<SeriesPair> series_;
  std::vector<RotD*> series_results_;
  std::vector<float3> percentiles_;  ///< The oscillators', and then the series'.
};

}  // namespace shakemill::kernels::cuda
