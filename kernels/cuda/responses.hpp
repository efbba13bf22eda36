#pragma once

#include <cstddef>
#include <vector>

#include "kernels/cuda/banks.hpp"
#include "kernels/cuda/device/oscillators.hpp"
#include "kernels/cuda/schedule.hpp"
#include "kernels/motion.hpp"

namespace shakemill::kernels::cuda {

/// A pass's response spectra: either all with the times of their peaks, or all without.
class Responses {
 public:
  Responses(Lane& lane, bool peak_times) : lane_(lane), peak_times_(peak_times) {}

  /// `result` must be sized for the whole bank.
  void add(const ChannelPlan& plan, std::size_t substeps, DeviceSpan<const InputTile> input,
           const OscillatorGroup& group, std::vector<OscillatorPeaks>& result);

  /// Follows the Corrector's work.
  void enqueue();

  /// Fills the results, once the lane has finished.
  void deliver() const;

 private:
  struct Entry {
    const OscillatorGroup* group;
    double first_position;
    double substeps;
    std::vector<OscillatorPeaks>* result;
  };

  Lane& lane_;
  bool peak_times_;
  Schedule schedule_{oscillators_per_thread};
  std::vector<Entry> entries_;
  std::vector<float3> peaks_;
  std::vector<int3> peak_steps_;
};

}  // namespace shakemill::kernels::cuda
