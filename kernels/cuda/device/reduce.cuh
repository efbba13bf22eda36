#pragma once

// Reductions in a fixed order, so that a row's sum never depends on its neighbours or on timing.

#include "kernels/cuda/device/launch.cuh"

namespace shakemill::kernels::cuda {

/// A sum whose error does not grow with its length (Kahan 1965).
struct CompensatedSum {
  float value = 0;
  float excess = 0;

  __device__ __forceinline__ void add(float term) {
    const float corrected = term - excess;
    const float next = value + corrected;
    excess = (next - value) - corrected;
    value = next;
  }
};

struct Add {
  __device__ __forceinline__ float operator()(float a, float b) const { return a + b; }
};

struct Larger {
  template <typename T>
  __device__ __forceinline__ T operator()(T a, T b) const {
    return a < b ? b : a;
  }
};

/// The whole warp must call it, and every thread gets the result.
template <typename T, typename Combine>
__device__ __forceinline__ T warp_reduce(T value, Combine combine) {
  constexpr unsigned whole_warp = 0xffffffffU;
  for (int distance = warp_threads / 2; distance > 0; distance /= 2) {
    value = combine(value, __shfl_xor_sync(whole_warp, value, distance));
  }
  return value;
}

inline constexpr int reducing_threads = 128;
inline constexpr int reducing_warps = reducing_threads / warp_threads;

/// For kernels that call block_reduce: one block for each row.
inline LaunchShape block_per_row(int rows) {
  return {dim3(rows), reducing_threads, reducing_warps * sizeof(float)};
}

/// The whole block must call it, and every thread gets the result.
template <typename T, typename Combine>
__device__ __forceinline__ T block_reduce(T value, Combine combine) {
  static_assert(sizeof(T) == sizeof(float));
  const DeviceSpan<T> of_warp = shared_array<T>(reducing_warps);
  value = warp_reduce(value, combine);
  if (thread_in_block() % warp_threads == 0) of_warp[thread_in_block() / warp_threads] = value;
  __syncthreads();
  value = of_warp[0];
  for (int warp = 1; warp < reducing_warps; ++warp) value = combine(value, of_warp[warp]);
  __syncthreads();  // The next reduction overwrites the array.
  return value;
}

}  // namespace shakemill::kernels::cuda
