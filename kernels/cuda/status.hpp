#pragma once

#include <cuda_runtime_api.h>

#include <exception>

namespace shakemill::kernels::cuda {

/// A pass does not fit its lane's memory. It is tried again with fewer plans.
class PassTooLarge : public std::exception {};

/// Throws BackendFault unless the call succeeded. `doing` reads like "copying to the device".
void check(cudaError_t status, const char* doing);

/// Makes a device the calling thread's for a scope, as a host program may be using another.
class DeviceScope {
 public:
  explicit DeviceScope(int device) {
    check(cudaGetDevice(&previous_), "finding the current device");
    check(cudaSetDevice(device), "selecting a device");
  }
  DeviceScope(const DeviceScope&) = delete;
  DeviceScope& operator=(const DeviceScope&) = delete;
  ~DeviceScope() { cudaSetDevice(previous_); }

 private:
  int previous_ = 0;
};

}  // namespace shakemill::kernels::cuda
