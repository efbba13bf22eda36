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

/// Through the read-only cache. Plain loads would not do for reading ahead: the compiler moves them
/// down to where their values are used.
__device__ __forceinline__ InputTile read_tile(const InputTile& tile) {
  const auto* halves = reinterpret_cast<const float4*>(&tile);
  const float4 early = __ldg(halves);
  const float4 late = __ldg(halves + 1);
  return {{early.x, early.y, early.z, early.w, late.x, late.y, late.z, late.w}};
}

/// Calls visit(a0, a1, step) for each of the run's steps in the slice, with each channel's input
/// before and after the step. Threads of one run read the same addresses, which is one transaction.
/// The next tile is asked for before this one is used, so arithmetic hides its latency.
template <int channels, typename Visit>
__device__ __forceinline__ void walk(const Run& run, const Slice& slice, Visit visit) {
  const auto input_at = [&](int tile, int i) {
    return float2{run.first[tile].at[i], channels == 2 ? run.second[tile].at[i] : 0};
  };
  const auto second_tile = [&](int tile) {
    return channels == 2 ? read_tile(run.second[tile]) : InputTile{};
  };
  const int end = min(run.steps, slice.steps_done + Slice::steps);
  int step = slice.steps_done;
  int tile = step / InputTile::steps;
  float2 a0 = input_at(tile, InputTile::steps - 1);
  const auto take_step = [&](float2 a1) {
    visit(a0, a1, ++step);
    a0 = a1;
  };

  ++tile;
  InputTile next_first = read_tile(run.first[tile]);
  InputTile next_second = second_tile(tile);
  while (step + InputTile::steps <= end) {
    const InputTile first = next_first;
    const InputTile second = next_second;
    ++tile;
    next_first = read_tile(run.first[tile]);
    next_second = second_tile(tile);
#pragma unroll
    for (int i = 0; i < InputTile::steps; ++i) take_step({first.at[i], second.at[i]});
  }
#pragma unroll 1
  for (int i = 0, left = end - step; i < left; ++i) take_step(input_at(tile, i));
}

}  // namespace shakemill::kernels::cuda
