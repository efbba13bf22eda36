#pragma once

// How oscillator work is shared out. Time cannot be, so threads take oscillators: each keeps a few
// in registers and walks through one input. Threads are numbered across all runs without gaps, so
// a warp stays full when a channel has only a few oscillators with some number of substeps.

#include <cuda_runtime_api.h>

#include "kernels/cuda/device/span.hpp"
#include "kernels/math/oscillator.hpp"

namespace shakemill::kernels::cuda {

/// The input at consecutive steps: one memory sector, read by two vector loads. The first tile of
/// an input ends with step 0, and one more tile follows the last step's, to be read ahead.
struct alignas(16) InputTile {
  static constexpr int steps = 8;
  float at[steps];  // NOLINT(*-avoid-c-arrays): device code indexes it.
};

/// Oscillators that share their input.
struct Run {
  DeviceSpan<const InputTile> first;
  DeviceSpan<const InputTile> second;  ///< A pair's other channel; otherwise empty.
  DeviceSpan<const math::OscillatorStep> oscillators;
  int steps;
  int first_thread;
};

/// One launch's share of the threads and of time, which bounds how long it runs. Runs are sorted by
/// falling length, so those that have ended are left out and the others have equal work.
struct Slice {
  static constexpr int steps = 4096 * InputTile::steps;
  DeviceSpan<const Run> runs;
  int first_thread;
  int threads;
  int steps_done;
};

}  // namespace shakemill::kernels::cuda
