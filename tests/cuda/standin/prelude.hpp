#pragma once

// Included ahead of every .cu file, in place of what nvcc builds in. The runtime's headers are the
// toolkit's own, so all signatures are the real ones.

#include <cuda_runtime.h>

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <tuple>

#include "kernels/cuda/device/span.hpp"
#include "tests/cuda/standin/threads.hpp"

#undef __launch_bounds__
#define __launch_bounds__(...)

inline void __syncthreads(int line = __builtin_LINE()) {
  shakemill::standin::wait_at_barrier(line);
}

template <typename T>
T __shfl_xor_sync(unsigned mask, T value, int lane_mask, int line = __builtin_LINE()) {
  return std::bit_cast<T>(shakemill::standin::exchange_in_warp(
      mask, std::bit_cast<std::uint32_t>(value), lane_mask, line));
}

template <typename T>
T __ldg(const T* address) {
  return *address;
}

inline int min(int a, int b) { return a < b ? a : b; }
inline int max(int a, int b) { return a < b ? b : a; }
inline int __ffs(int bits) { return __builtin_ffs(bits); }
inline int __float_as_int(float value) { return std::bit_cast<int>(value); }
inline float __int_as_float(int bits) { return std::bit_cast<float>(bits); }
inline long long __float2ll_rn(float value) { return std::llrint(value); }

inline float __fmul_rn(float a, float b) {
  const volatile float product = a * b;  // Kept from fusing with an addition.
  return product;
}

inline int atomicMax(int* address, int value) {
  const int old = *address;
  *address = max(old, value);
  return old;
}

namespace shakemill::kernels::cuda {

/// Kernels take maxima of a running peak, which is never NaN, and a new value, which is dropped if
/// it is. That is one instruction, where the C library's function, which this hides, is a call.
inline float fmaxf(float peak, float value) { return value > peak ? value : peak; }

}  // namespace shakemill::kernels::cuda

namespace shakemill::standin {

template <typename T>
const void* pointer_in(const T& /*argument*/) {
  return nullptr;
}

template <typename T>
const void* pointer_in(T* argument) {
  return argument;
}

template <typename T>
const void* pointer_in(const kernels::cuda::DeviceSpan<T>& argument) {
  return argument.data;
}

/// Copies the arguments now, as a launch does, and runs the kernel when the stream is waited for.
template <typename... Parameters, typename... Arguments>
cudaError_t launch_kernel(const cudaLaunchConfig_t* config, void (*kernel)(Parameters...),
                          const Arguments&... arguments) {
  const std::array<const void*, sizeof...(Arguments)> pointers{pointer_in(arguments)...};
  return queue_kernel(
      *config, pointers,
      [kernel, copies = std::tuple<Parameters...>(arguments...)] { std::apply(kernel, copies); });
}

}  // namespace shakemill::standin

#define cudaLaunchKernelEx ::shakemill::standin::launch_kernel
