#include "kernels/cuda/lane_pool.hpp"

#include <algorithm>
#include <limits>

#include "kernels/backend.hpp"
#include "kernels/cuda/device/transforms.hpp"

namespace shakemill::kernels::cuda {
namespace {

constexpr std::size_t least_lanes = 2;
constexpr std::size_t most_lanes = 4;
constexpr std::size_t max_lane_bytes = std::size_t{8} << 30U;

/// A quarter is left for cuFFT's tables and for other programs.
std::size_t bytes_per_lane(std::size_t lanes) {
  std::size_t free_bytes = 0;
  std::size_t total_bytes = 0;
  check(cudaMemGetInfo(&free_bytes, &total_bytes), "asking for the free memory");
  return std::min(free_bytes / 4 * 3 / lanes, max_lane_bytes);
}

}  // namespace

LanePool::LanePool(std::span<const Device> devices, std::size_t threads)
    : least_capacity_(std::numeric_limits<std::size_t>::max()) {
  const std::size_t lanes_per_device =
      std::clamp(threads / devices.size(), least_lanes, most_lanes);
  for (const Device& device : devices) {
    const DeviceScope current(device.index);
    const std::size_t bytes = bytes_per_lane(lanes_per_device);
    for (std::size_t i = 0; i < lanes_per_device; ++i) {
      Lane& lane = *lanes_.emplace_back(std::make_unique<Lane>(device, bytes));
      least_capacity_ = std::min(least_capacity_, lane.arena().capacity());
      free_.push_back(&lane);
    }
    launch_nothing(lanes_.back()->stream());
    lanes_.back()->finish();
  }
}

LanePool::~LanePool() {
  int previous = 0;
  cudaGetDevice(&previous);
  for (auto& lane : lanes_) {
    cudaSetDevice(lane->device().index);
    lane.reset();
  }
  cudaSetDevice(previous);
}

Lane& LanePool::acquire() {
  std::unique_lock lock(mutex_);
  released_.wait(lock, [this] { return !free_.empty(); });
  const auto free_on_its_device = [this](const Lane* lane) {
    return std::ranges::count(free_, lane->device().index,
                              [](const Lane* other) { return other->device().index; });
  };
  const auto chosen = std::ranges::max_element(free_, {}, free_on_its_device);
  Lane& lane = **chosen;
  free_.erase(chosen);
  return lane;
}

void LanePool::release(Lane& lane) {
  const std::scoped_lock lock(mutex_);
  free_.push_back(&lane);
  released_.notify_one();
}

void LanePool::record_fault(const std::string& what) {
  const std::scoped_lock lock(mutex_);
  if (fault_.empty()) fault_ = what;
}

void LanePool::throw_if_faulted() const {
  const std::scoped_lock lock(mutex_);
  if (!fault_.empty()) throw BackendFault(fault_);
}

}  // namespace shakemill::kernels::cuda
