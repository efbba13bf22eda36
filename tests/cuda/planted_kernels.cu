#include "kernels/cuda/device/launch.cuh"
#include "tests/cuda/planted_kernels.hpp"

namespace shakemill::test {
namespace {

using kernels::cuda::launch;
using kernels::cuda::thread_in_block;

__global__ void count_up_kernel(DeviceSpan<int> values, int shift) {
  values[thread_in_block() + shift] = thread_in_block() + shift;
}

__global__ void count_up_unchecked_kernel(int* values, int shift) {
  values[thread_in_block() + shift] = thread_in_block() + shift;
}

__global__ void reverse_kernel(DeviceSpan<int> values, bool with_barrier) {
  const DeviceSpan<int> shared = kernels::cuda::shared_array<int>(planted_threads);
  shared[thread_in_block()] = values[thread_in_block()];
  if (with_barrier) __syncthreads();
  values[thread_in_block()] = shared[planted_threads - 1 - thread_in_block()];
}

__global__ void barrier_in_branch_kernel() {
  if (thread_in_block() < kernels::cuda::warp_threads) __syncthreads();
}

__global__ void shuffle_in_branch_kernel() {
  if (thread_in_block() % 2 == 0) __shfl_xor_sync(0xffffffffU, 0, 1);
}

}  // namespace

void count_up(DeviceSpan<int> values, int shift, cudaStream_t stream, unsigned grid_rows) {
  launch(count_up_kernel, {dim3(1, grid_rows), planted_threads}, stream, values, shift);
}

void count_up_unchecked(int* values, int shift, cudaStream_t stream) {
  launch(count_up_unchecked_kernel, {dim3(1), planted_threads}, stream, values, shift);
}

void reverse_in_block(DeviceSpan<int> values, bool with_barrier, int shared_values,
                      cudaStream_t stream) {
  launch(reverse_kernel, {dim3(1), planted_threads, shared_values * sizeof(int)}, stream, values,
         with_barrier);
}

void barrier_in_branch(cudaStream_t stream) {
  launch(barrier_in_branch_kernel, {dim3(1), planted_threads}, stream);
}

void shuffle_in_branch(cudaStream_t stream) {
  launch(shuffle_in_branch_kernel, {dim3(1), planted_threads}, stream);
}

}  // namespace shakemill::test
