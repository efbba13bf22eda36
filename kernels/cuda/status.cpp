#include "kernels/cuda/status.hpp"

#include <string>

#include "kernels/backend.hpp"

namespace shakemill::kernels::cuda {

void check(cudaError_t status, const char* doing) {
  if (status == cudaSuccess) return;
  throw BackendFault(std::string("the GPU failed while ") + doing + ": " +
                     cudaGetErrorString(status) + " (CUDA error " + std::to_string(status) + ")");
}

}  // namespace shakemill::kernels::cuda
