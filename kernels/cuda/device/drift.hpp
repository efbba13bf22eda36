#pragma once

#include "kernels/cuda/device/transforms.hpp"

namespace shakemill::kernels::cuda {

/// The polynomials that are orthogonal over n evenly spaced points t in [-1, 1] (Gram's):
/// p[0] = 1, p[1] = t, p[k + 1] = t p[k] - recurrence[k] p[k - 1].
struct GramBasis {
  int points;
  float recurrence[drift_degree + 1];  // NOLINT(*-avoid-c-arrays): device code indexes it.
  float per_norm[drift_degree + 1];    // NOLINT(*-avoid-c-arrays): 1 / sum of p[k]^2.
};

/// One trial of a kernels::DriftPlan.
struct DriftRow {
  DeviceSpan<const float2> bins;  ///< Those under the short transform's Nyquist frequency.
  math::BinEdge edge;
  GramBasis basis;
  int result;
};

/// The displacement's spectrum, to a scale that the ratio does not depend on.
void lay_trials(DeviceSpan<const DriftRow> rows, const FftBatch& batch, cudaStream_t stream);

void fit_trials(DeviceSpan<const DriftRow> rows, const FftBatch& batch, DeviceSpan<float> ratios,
                cudaStream_t stream);

}  // namespace shakemill::kernels::cuda
