#pragma once

#include <condition_variable>
#include <cstddef>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "kernels/cuda/lane.hpp"

namespace shakemill::kernels::cuda {

/// The lanes of all devices. Safe to call from any thread.
class LanePool {
 public:
  /// Shares out most of each device's free memory, and proves that the kernels run there.
  LanePool(std::span<const Device> devices, std::size_t threads);
  LanePool(const LanePool&) = delete;
  LanePool& operator=(const LanePool&) = delete;
  ~LanePool();

  /// Waits for a free lane, and takes it from the device with the most of them.
  Lane& acquire();
  void release(Lane& lane);

  [[nodiscard]] std::size_t least_capacity() const { return least_capacity_; }

  /// A fault spoils the whole process's CUDA state, so the first one ends work on every lane.
  void record_fault(const std::string& what);
  void throw_if_faulted() const;

 private:
  std::vector<std::unique_ptr<Lane>> lanes_;
  std::size_t least_capacity_;

  mutable std::mutex mutex_;
  std::condition_variable released_;
  std::vector<Lane*> free_;
  std::string fault_;
};

}  // namespace shakemill::kernels::cuda
