#include "kernels/cuda/arena.hpp"

#include <algorithm>

namespace shakemill::kernels::cuda {
namespace {

constexpr std::size_t arena_alignment = 256;
constexpr std::size_t least_arena_bytes = std::size_t{1} << 20U;

}  // namespace

Arena::Arena(std::size_t wanted) : capacity_(std::max(wanted, least_arena_bytes)) {
  void* memory = nullptr;
  cudaError_t status = cudaMalloc(&memory, capacity_);
  while (status == cudaErrorMemoryAllocation && capacity_ / 2 >= least_arena_bytes) {
    cudaGetLastError();  // Or Thrust would report it after its next launch.
    capacity_ /= 2;
    status = cudaMalloc(&memory, capacity_);
  }
  check(status, "allocating device memory");
  memory_.reset(static_cast<std::byte*>(memory));
  capacity_ -= capacity_ % arena_alignment;
}

std::byte* Arena::take_bytes(std::size_t bytes) {
  if (bytes > capacity_ - used_) throw PassTooLarge();
  std::byte* taken = memory_.get() + used_;
  used_ += (bytes + arena_alignment - 1) / arena_alignment * arena_alignment;
  return taken;
}

}  // namespace shakemill::kernels::cuda
