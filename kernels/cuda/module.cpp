#include "kernels/cuda/module.hpp"

#include <cuda_runtime_api.h>
#include <fmt/core.h>

#include "kernels/cuda/backend.hpp"
#include "kernels/cuda/status.hpp"

namespace shakemill::kernels::cuda {
namespace {

constexpr bool is_standin = SHAKEMILL_CUDA_STANDIN != 0;
constexpr int least_capability = 75;

std::string cuda_version_text(int version) {
  return fmt::format("{}.{}", version / 1000, version % 1000 / 10);
}

std::string why_no_device(cudaError_t status) {
  if (status == cudaSuccess || status == cudaErrorNoDevice) {
    return "the NVIDIA driver sees no GPU (or CUDA_VISIBLE_DEVICES hides them all)";
  }
  if (status == cudaErrorStubLibrary) {
    return "the libcuda.so.1 that was found is the toolkit's stub, not a driver";
  }
  if (status == cudaErrorInsufficientDriver) {
    int driver = 0;
    if (cudaDriverGetVersion(&driver) != cudaSuccess || driver == 0) {
      return "no NVIDIA driver is installed";
    }
    return fmt::format("the NVIDIA driver supports CUDA {}, and this build needs {}",
                       cuda_version_text(driver), cuda_version_text(CUDART_VERSION));
  }
  return fmt::format("CUDA did not start: {} (error {})", cudaGetErrorString(status),
                     static_cast<int>(status));
}

Device describe_device(int index) {
  cudaDeviceProp properties{};
  check(cudaGetDeviceProperties(&properties, index), "describing a device");
  int mode = cudaComputeModeDefault;
  check(cudaDeviceGetAttribute(&mode, cudaDevAttrComputeMode, index), "describing a device");

  Device device{.index = index,
                .name = properties.name,
                .capability_major = properties.major,
                .capability_minor = properties.minor,
                .multiprocessors = properties.multiProcessorCount,
                .memory_bytes = properties.totalGlobalMem};
  if (10 * properties.major + properties.minor < least_capability) {
    device.problem = fmt::format("has compute capability {}.{}, and 7.5 is the least supported",
                                 properties.major, properties.minor);
  } else if (mode == cudaComputeModeProhibited) {
    device.problem = "is closed to computing (its compute mode is Prohibited)";
  }
  return device;
}

std::vector<Device> find_devices() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status != cudaSuccess || count == 0) throw Error(why_no_device(status));
  std::vector<Device> devices;
  devices.reserve(count);
  for (int index = 0; index < count; ++index) devices.push_back(describe_device(index));
  return devices;
}

std::unique_ptr<Backend> make_named_backend(std::span<const Device> devices, std::size_t threads) {
  return make_backend(is_standin ? "cuda-standin" : "cuda", devices, threads);
}

}  // namespace
}  // namespace shakemill::kernels::cuda

const char* shakemill_cuda_version() {
  static const std::string version = shakemill::kernels::cuda::module_version();
  return version.c_str();
}

const shakemill::kernels::cuda::Module* shakemill_cuda_module() {
  namespace cuda = shakemill::kernels::cuda;
  static const cuda::Module module{cuda::is_standin, cuda::find_devices, cuda::make_named_backend};
  return &module;
}
