#pragma once

#include "kernels/cuda/device/launch.cuh"
#include "kernels/cuda/device/runs.hpp"

namespace shakemill::kernels::cuda {

/// Small blocks spread a launch with few threads over all multiprocessors.
inline constexpr int run_threads = 64;

inline LaunchShape over_threads(const Slice& slice) {
  return {dim3(ceil_div(slice.threads, run_threads)), run_threads};
}

/// This thread's number among all runs' threads, or -1 if the slice has no work for it.
__device__ __forceinline__ int thread_of(const Slice& slice) {
  const int index = this_row() * run_threads + thread_in_block();
  return index < slice.threads ? slice.first_thread + index : -1;
}

__device__ __forceinline__ Run run_of(const Slice& slice, int thread) {
  int low = 0;
  int high = slice.runs.size;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    (slice.runs[middle].first_thread <= thread ? low : high) = middle;
  }
  return slice.runs[low];
}

/// Calls visit(a0, a1, step) for each of the run's steps in the slice, with both channels' input
/// before and after the step. Threads of one run read the same addresses, which is one transaction.
/// The next tile is asked for before this one is used, so arithmetic hides its latency.
template <typename Visit>
__device__ __forceinline__ void walk(const Run& run, const Slice& slice, Visit visit) {
  constexpr int last = InputTile::steps - 1;
  const int end = min(run.steps, slice.steps_done + Slice::steps);
  int step = slice.steps_done;
  int tile = step / InputTile::steps;
  float2 a0{run.first[tile].at[last], run.second[tile].at[last]};
  const auto take_step = [&](float2 a1) {
    visit(a0, a1, ++step);
    a0 = a1;
  };

  ++tile;
  InputTile next_first = run.first[tile];
  InputTile next_second = run.second[tile];
  while (step + InputTile::steps <= end) {
    const InputTile first = next_first;
    const InputTile second = next_second;
    ++tile;
    next_first = run.first[tile];
    next_second = run.second[tile];
#pragma unroll
    for (int i = 0; i < InputTile::steps; ++i) take_step({first.at[i], second.at[i]});
  }
#pragma unroll 1
  for (int i = 0; step < end; ++i) take_step({run.first[tile].at[i], run.second[tile].at[i]});
}

}  // namespace shakemill::kernels::cuda
