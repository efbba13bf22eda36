#pragma once

// Formulas in this folder compile for the host and, under nvcc, for the device.
#ifdef __CUDACC__
#define SHAKEMILL_HOST_DEVICE __host__ __device__ __forceinline__
#else
#define SHAKEMILL_HOST_DEVICE inline __attribute__((always_inline))
#endif

#ifdef __CUDA_ARCH__
namespace shakemill::kernels::math {

// These hide CUDA's own functions from the formulas. Those reduce large arguments in double
// precision and in local memory; working in half turns needs neither, for one more rounding.
inline constexpr float half_turns_per_radian = 0.318309886F;
__device__ __forceinline__ float sinf(float x) { return sinpif(x * half_turns_per_radian); }
__device__ __forceinline__ float cosf(float x) { return cospif(x * half_turns_per_radian); }
__device__ __forceinline__ float tanf(float x) { return sinf(x) / cosf(x); }

}  // namespace shakemill::kernels::math
#endif
