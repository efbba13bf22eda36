#pragma once

#include <cstddef>
#include <vector>

#include "kernels/cuda/device/runs.hpp"
#include "kernels/cuda/lane.hpp"

namespace shakemill::kernels::cuda {

/// Gives runs their threads, longest first, and cuts the work into launches of bounded length.
class Schedule {
 public:
  /// `per_thread` oscillators go to each thread.
  explicit Schedule(int per_thread) : per_thread_(per_thread) {}

  /// Its `first_thread` is set by slices().
  void add(const Run& run);

  [[nodiscard]] std::size_t threads() const { return threads_; }

  /// Uploads the runs. The slices must be launched in order.
  std::vector<Slice> slices(Lane& lane);

  /// Where the oscillators of the run that was added in this position lie among all threads'.
  [[nodiscard]] std::size_t first_oscillator(std::size_t run) const {
    return static_cast<std::size_t>(runs_[run].first_thread) * per_thread_;
  }

 private:
  int per_thread_;
  std::vector<Run> runs_;
  std::size_t threads_ = 0;
};

}  // namespace shakemill::kernels::cuda
