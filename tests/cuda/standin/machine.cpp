#include "tests/cuda/standin/machine.hpp"

#include <cstdio>
#include <cstdlib>
#include <string>

namespace shakemill::standin {
namespace {

Settings settings_from_environment() {
  Settings settings;
  const auto read = [](const char* name, long& value) {
    const char* text = std::getenv((std::string("SHAKEMILL_STANDIN_") + name).c_str());
    if (text != nullptr) value = std::strtol(text, nullptr, 10);
  };
  read("DEVICES", settings.devices);
  read("MEMORY_MIB", settings.memory_mib);
  read("CAPABILITY", settings.capability);
  read("REVERSE", settings.reverse);
  read("START_ERROR", settings.start_error);
  read("LARGEST_ALLOC_MIB", settings.largest_alloc_mib);
  read("FAILING_LAUNCH", settings.failing_launch);
  read("FAILING_CALL", settings.failing_call);
  return settings;
}

}  // namespace

Machine& machine() {
  // Never destroyed: a back end in a static variable may outlive this library's statics.
  static auto* const state = new Machine{.settings = settings_from_environment()};
  return *state;
}

int& current_device() {
  thread_local int device = 0;
  return device;
}

void require(bool kept, const char* rule) {
  if (kept) return;
  std::fprintf(stderr, "stand-in: %s\n", rule);
  std::abort();
}

cudaError_t guarded_call(const std::function<cudaError_t()>& body) {
  Machine& state = machine();
  const std::scoped_lock lock(state.mutex);
  if (++state.counts.calls == state.settings.failing_call) return cudaErrorUnknown;
  if (state.fault != cudaSuccess) return state.fault;
  const cudaError_t status = body();
  return state.fault != cudaSuccess ? state.fault : status;
}

void restart(const Settings& settings) {
  Machine& state = machine();
  const std::scoped_lock lock(state.mutex);
  require(state.counts.live_resources == 0, "a resource was never released");
  state.settings = settings;
  state.counts = {};
  state.fault = cudaSuccess;
}

Counts counts() {
  const std::scoped_lock lock(machine().mutex);
  return machine().counts;
}

}  // namespace shakemill::standin

using shakemill::standin::current_device;
using shakemill::standin::guarded_call;
using shakemill::standin::machine;

cudaError_t cudaGetDeviceCount(int* count) {
  return guarded_call([&] {
    const auto& settings = machine().settings;
    if (settings.start_error != 0) return static_cast<cudaError_t>(settings.start_error);
    if (settings.devices == 0) return cudaErrorNoDevice;
    *count = static_cast<int>(settings.devices);
    return cudaSuccess;
  });
}

cudaError_t cudaDriverGetVersion(int* driverVersion) {
  *driverVersion =
      machine().settings.start_error == cudaErrorInsufficientDriver ? 11040 : CUDART_VERSION;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* prop, int device) {
  return guarded_call([&] {
    const auto& settings = machine().settings;
    if (device < 0 || device >= settings.devices) return cudaErrorInvalidDevice;
    *prop = {};
    std::snprintf(prop->name, sizeof prop->name, "host stand-in, not a GPU");
    prop->major = static_cast<int>(settings.capability / 10);
    prop->minor = static_cast<int>(settings.capability % 10);
    prop->multiProcessorCount = 1;
    prop->totalGlobalMem = static_cast<std::size_t>(settings.memory_mib) << 20U;
    return cudaSuccess;
  });
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attr, int /*device*/) {
  return guarded_call([&] {
    shakemill::standin::require(attr == cudaDevAttrComputeMode, "this attribute is not modelled");
    *value = cudaComputeModeDefault;
    return cudaSuccess;
  });
}

cudaError_t cudaGetDevice(int* device) {
  *device = current_device();
  return cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
  if (device < 0 || device >= machine().settings.devices) return cudaErrorInvalidDevice;
  current_device() = device;
  return cudaSuccess;
}

cudaError_t cudaGetLastError() {
  const std::scoped_lock lock(machine().mutex);
  return machine().fault;
}

const char* cudaGetErrorString(cudaError_t error) {
  if (error == cudaErrorMemoryAllocation) return "out of memory";
  if (error == cudaErrorInvalidConfiguration) return "invalid configuration argument";
  if (error == cudaErrorLaunchFailure) return "unspecified launch failure";
  return "unknown error";
}
