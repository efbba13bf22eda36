#include "kernels/cuda/device/drift.hpp"
#include "kernels/cuda/device/reduce.cuh"

// NOLINTBEGIN(*-avoid-c-arrays): device code cannot index std::array.
namespace shakemill::kernels::cuda {
namespace {

__global__ void lay_trials_kernel(DeviceSpan<const DriftRow> rows, FftBatch batch) {
  const bool spare = this_row() >= rows.size;
  const DeviceSpan<const float2> in = spare ? DeviceSpan<const float2>{} : rows[this_row()].bins;
  const math::BinEdge edge = spare ? math::BinEdge{} : rows[this_row()].edge;
  const DeviceSpan<float2> out = batch.bins(this_row());
  for_columns(out.size, [&](int bin) {
    float2 value{0, 0};
    if (bin > 0 && bin < in.size) {
      const auto frequency = static_cast<float>(bin);
      const float gain = math::zero_phase_gain(edge, frequency) / (frequency * frequency);
      value = {in[bin].x * gain, in[bin].y * gain};
    }
    out[bin] = value;
  });
}

/// Calls visit(k, p[k]) for each polynomial at one point.
template <typename Visit>
__device__ __forceinline__ void for_polynomials(const GramBasis& basis, int point, Visit visit) {
  const int last = basis.points - 1;
  const float t = static_cast<float>(2 * point - last) / static_cast<float>(last);
  float lower = 0;
  float value = 1;
#pragma unroll
  for (int k = 0; k <= drift_degree; ++k) {
    visit(k, value);
    const float higher = t * value - basis.recurrence[k] * lower;
    lower = value;
    value = higher;
  }
}

__global__ void fit_trials_kernel(DeviceSpan<const DriftRow> rows, FftBatch batch,
                                  DeviceSpan<float> ratios) {
  const GramBasis basis = rows[this_row()].basis;
  const DeviceSpan<float> displacement = batch.samples(this_row());

  CompensatedSum moments[drift_degree + 1];
  float peak = 0;
  for_columns(basis.points, [&](int i) {
    const float value = displacement[i];
    peak = fmaxf(peak, fabsf(value));
    for_polynomials(basis, i, [&](int k, float p) { moments[k].add(value * p); });
  });
  peak = block_reduce(peak, Larger{});
  float coefficients[drift_degree + 1];
#pragma unroll
  for (int k = 0; k <= drift_degree; ++k) {
    coefficients[k] = block_reduce(moments[k].value, Add{}) * basis.per_norm[k];
  }

  float fitted_peak = 0;
  for_columns(basis.points, [&](int i) {
    float fitted = 0;
    for_polynomials(basis, i, [&](int k, float p) { fitted += coefficients[k] * p; });
    fitted_peak = fmaxf(fitted_peak, fabsf(fitted));
  });
  fitted_peak = block_reduce(fitted_peak, Larger{});
  if (thread_in_block() == 0) ratios[rows[this_row()].result] = peak > 0 ? fitted_peak / peak : 0;
}

}  // namespace

void lay_trials(DeviceSpan<const DriftRow> rows, const FftBatch& batch, cudaStream_t stream) {
  launch(lay_trials_kernel, over_rows(batch.rows, batch.length / 2), stream, rows, batch);
}

void fit_trials(DeviceSpan<const DriftRow> rows, const FftBatch& batch, DeviceSpan<float> ratios,
                cudaStream_t stream) {
  launch(fit_trials_kernel, block_per_row(rows.size), stream, rows, batch, ratios);
}

}  // namespace shakemill::kernels::cuda
// NOLINTEND(*-avoid-c-arrays)
