#pragma once

// How kernels run. The prelude maps CUDA's names onto these.

#include <cuda_runtime_api.h>

#include <cstdint>
#include <functional>
#include <span>

// CUDA's built-in variables. Only one thread of one kernel runs at any moment.
extern uint3 threadIdx;
extern uint3 blockIdx;
extern dim3 blockDim;
extern dim3 gridDim;

namespace shakemill::standin {

/// Queues `thread` for each thread of the grid. `pointers` are the kernel's own arguments.
cudaError_t queue_kernel(const cudaLaunchConfig_t& config, std::span<const void* const> pointers,
                         std::function<void()> thread);

/// `line` tells call sites apart: all threads must arrive at the same one.
void wait_at_barrier(int line);
std::uint32_t exchange_in_warp(unsigned mask, std::uint32_t value, int lane_mask, int line);

}  // namespace shakemill::standin
