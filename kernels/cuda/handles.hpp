#pragma once

// Owners of the runtime's resources. Releasing ignores errors: after a device fault every call
// fails, and the fault has been reported already.

#include <cuda_runtime_api.h>

#include <cstddef>
#include <memory>

namespace shakemill::kernels::cuda {

template <auto release>
struct Releaser {
  template <typename T>
  void operator()(T* resource) const {
    release(resource);
  }
};

using Stream = std::unique_ptr<CUstream_st, Releaser<cudaStreamDestroy>>;
using Event = std::unique_ptr<CUevent_st, Releaser<cudaEventDestroy>>;
using DeviceMemory = std::unique_ptr<std::byte, Releaser<cudaFree>>;
using PinnedMemory = std::unique_ptr<std::byte, Releaser<cudaFreeHost>>;

}  // namespace shakemill::kernels::cuda
