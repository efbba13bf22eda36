#pragma once

#include <cuda_runtime.h>

#include <algorithm>
#include <cstddef>

#include "kernels/cuda/device/span.hpp"
#include "kernels/cuda/status.hpp"

namespace shakemill::kernels::cuda {

inline constexpr int warp_threads = 32;
inline constexpr int row_threads = 256;

struct LaunchShape {
  dim3 blocks;
  int threads;
  std::size_t shared_bytes = 0;
};

constexpr int ceil_div(int count, int divisor) { return (count + divisor - 1) / divisor; }

/// Queues a kernel, unless its grid is empty. Every launch of ours goes through here.
template <typename... Parameters, typename... Arguments>
void launch(void (*kernel)(Parameters...), const LaunchShape& shape, cudaStream_t stream,
            const Arguments&... arguments) {
  if (shape.blocks.x == 0 || shape.blocks.y == 0) return;
  cudaLaunchConfig_t config{};
  config.gridDim = shape.blocks;
  config.blockDim = dim3(shape.threads);
  config.dynamicSmemBytes = shape.shared_bytes;
  config.stream = stream;
  check(cudaLaunchKernelEx(&config, kernel, arguments...), "launching a kernel");
}

/// For kernels that work on rows: blockIdx.x is the row, and the blocks along y share its columns.
inline LaunchShape over_rows(int rows, int longest) {
  constexpr int columns_per_thread = 8;
  constexpr int max_blocks_per_row = 512;
  const int blocks = ceil_div(longest, row_threads * columns_per_thread);
  return {dim3(rows, std::min(blocks, max_blocks_per_row)), row_threads};
}

__device__ __forceinline__ int this_row() { return static_cast<int>(blockIdx.x); }
__device__ __forceinline__ int thread_in_block() { return static_cast<int>(threadIdx.x); }

/// Calls visit(column) for this thread's share of a row. Neighbouring threads get neighbouring
/// columns, so that their reads and writes coalesce.
template <typename Visit>
__device__ __forceinline__ void for_columns(int columns, Visit visit) {
  const auto stride = static_cast<int>(gridDim.y * blockDim.x);
  for (auto i = static_cast<int>(blockIdx.y * blockDim.x + threadIdx.x); i < columns; i += stride) {
    visit(i);
  }
}

extern __shared__ float4 shared_memory[];  // NOLINT(*-avoid-c-arrays)

/// The block's shared memory, sized by LaunchShape. Kernels declare none of their own, so that the
/// stand-in can spoil it between blocks and so expose a missing barrier.
template <typename T>
__device__ __forceinline__ DeviceSpan<T> shared_array(int count) {
  return {reinterpret_cast<T*>(shared_memory), count};
}

}  // namespace shakemill::kernels::cuda
