#pragma once

// Takes the place of Thrust's header of this name. The algorithms are Thrust's own, on its serial
// back end; they run at once, after the work that is queued on their stream.

#include <thrust/system/cpp/execution_policy.h>
#include <thrust/system_error.h>

#include <cstring>
#include <memory>

#include "tests/cuda/standin/machine.hpp"

namespace shakemill::standin {

/// Keeps the device's memory open for as long as the policy lives.
struct ThrustPolicy : thrust::cpp::execution_policy<ThrustPolicy> {
  std::shared_ptr<DeviceAccess> access;
};

template <typename Allocator>
struct PolicyWithAllocator {
  Allocator& allocator;

  [[nodiscard]] ThrustPolicy on(cudaStream_t stream) const {
    // The CUDA back end takes scratch memory in every algorithm, and overwrites it.
    constexpr std::ptrdiff_t scratch_bytes = 4096;
    char* scratch = allocator.allocate(scratch_bytes);
    cudaError_t status = cudaMemsetAsync(scratch, junk_byte, scratch_bytes, stream);
    if (status == cudaSuccess) status = cudaStreamSynchronize(stream);
    allocator.deallocate(scratch, scratch_bytes);
    if (status != cudaSuccess) {
      throw thrust::system_error(status, thrust::system_category(), cudaGetErrorString(status));
    }
    ThrustPolicy policy;
    policy.access = std::make_shared<DeviceAccess>(current_device());
    return policy;
  }
};

}  // namespace shakemill::standin

THRUST_NAMESPACE_BEGIN
namespace cuda {

template <typename Allocator>
shakemill::standin::PolicyWithAllocator<Allocator> par_nosync(Allocator& allocator) {
  return {allocator};
}

}  // namespace cuda
THRUST_NAMESPACE_END
