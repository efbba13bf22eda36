#pragma once

// Kernels that are wrong on purpose, each beside the right way where there is one.

#include <cuda_runtime_api.h>

#include "kernels/cuda/device/span.hpp"

namespace shakemill::test {

using kernels::cuda::DeviceSpan;

inline constexpr int planted_threads = 64;

/// Thread i writes i + shift to element i + shift.
void count_up(DeviceSpan<int> values, int shift, cudaStream_t stream, unsigned grid_rows = 1);

/// The same through a bare pointer, whose extent nothing knows.
void count_up_unchecked(int* values, int shift, cudaStream_t stream);

/// Reverses the block's values in shared memory, of which the launch asks for `shared_values`.
void reverse_in_block(DeviceSpan<int> values, bool with_barrier, int shared_values,
                      cudaStream_t stream);

void barrier_in_branch(cudaStream_t stream);
void shuffle_in_branch(cudaStream_t stream);

}  // namespace shakemill::test
