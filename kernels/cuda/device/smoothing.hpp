#pragma once

#include <cuda_runtime_api.h>

#include "kernels/cuda/device/span.hpp"

namespace shakemill::kernels::cuda {

/// The modulus of one spectrum, or the root mean square of two spectra's moduli.
struct AmplitudeRow {
  DeviceSpan<const float2> first;
  DeviceSpan<const float2> second;  ///< Empty, or as long as `first`.
  /// The last bin keeps its real part only, times this. `out` is zeroed beyond it.
  float nyquist_weight;
  DeviceSpan<float> out;
};

/// A kernels::Smoothing::Band with its weights, which sum to 1.
struct WeightedBand {
  float centre_bin;
  int first_bin;
  DeviceSpan<float> weights;
};

struct SmoothingRow {
  DeviceSpan<const float> amplitudes;
  DeviceSpan<const WeightedBand> bands;
  int first_result;
};

void take_amplitudes(DeviceSpan<const AmplitudeRow> rows, int longest, cudaStream_t stream);

void tabulate_weights(DeviceSpan<const WeightedBand> bands, float bandwidth, cudaStream_t stream);

/// A band without bins gives 0.
void smooth(DeviceSpan<const SmoothingRow> rows, int most_bands, DeviceSpan<float> results,
            cudaStream_t stream);

}  // namespace shakemill::kernels::cuda
