#pragma once

#include "kernels/cuda/device/runs.hpp"

namespace shakemill::kernels::cuda {

/// Eight independent chains of multiply-adds hide their own latency, and one load feeds them all.
/// A run's oscillators are padded to a multiple of this.
inline constexpr int oscillators_per_thread = 4;

/// One entry per oscillator, in the order of the threads. All start as zeros, and carry the
/// oscillators from one slice to the next.
struct OscillatorArrays {
  DeviceSpan<float2> states;  ///< x and v of math::OscillatorStep.
  DeviceSpan<float3> peaks;   ///< Of |x|, |v| and |x + two_damping v|.
  DeviceSpan<int3> steps;     ///< Where each peak was first reached; empty if that is not wanted.
};

void advance_oscillators(const Slice& slice, const OscillatorArrays& arrays, cudaStream_t stream);

}  // namespace shakemill::kernels::cuda
