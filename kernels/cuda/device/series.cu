#include "kernels/cuda/device/launch.cuh"
#include "kernels/cuda/device/series.hpp"

namespace shakemill::kernels::cuda {
namespace {

/// a + b, and what rounding took from it (Knuth's two-sum).
__device__ __forceinline__ FloatPair exact_sum(float a, float b) {
  const float sum = a + b;
  const float from_b = sum - a;
  return {sum, (a - (sum - from_b)) + (b - from_b)};
}

__device__ __forceinline__ FloatPair operator-(FloatPair a, FloatPair b) {
  const FloatPair highs = exact_sum(a.high, -b.high);
  return exact_sum(highs.high, highs.low + (a.low - b.low));
}

__device__ __forceinline__ FloatPair operator*(FloatPair a, FloatPair b) {
  // The compiler never fuses __fmul_rn with an addition, which would lose the rounding error.
  const float product = __fmul_rn(a.high, b.high);
  const float error = fmaf(a.high, b.high, -product);
  return exact_sum(product, fmaf(a.high, b.low, fmaf(a.low, b.high, error)));
}

__device__ __forceinline__ FloatPair exact_index(int index) {
  const auto high = static_cast<float>(index);
  return {high, static_cast<float>(index - static_cast<int>(high))};
}

template <int n>
constexpr float high_of_term = split(1.0 / (n * (n + 1))).high;
template <int n>
constexpr float low_of_term = split(1.0 / (n * (n + 1))).low;

/// sin x / x = 1 - x^2 / (2 3) (1 - x^2 / (4 5) (1 - ...)), to 1e-13 up to pi / 2.
template <int n = 2>
__device__ __forceinline__ FloatPair sinc_series(FloatPair x2) {
  if constexpr (n > 16) {
    return {1, 0};
  } else {
    return FloatPair{1, 0} -
           x2 * FloatPair{high_of_term<n>, low_of_term<n>} * sinc_series<n + 2>(x2);
  }
}

/// math::taper_weight, in pairs.
__device__ __forceinline__ FloatPair tapered(FloatPair value, int index, const ExactTaper& taper) {
  if (index >= taper.length) return value;
  const FloatPair x = taper.radians_per_sample * exact_index(index);
  const FloatPair sine = x * sinc_series(x * x);
  return value * sine * sine;
}

__global__ void evaluate_segments_kernel(DeviceSpan<const SegmentRow> rows) {
  const SegmentRow row = rows[this_row()];
  const ExactSegment& segment = row.segment;
  for_columns(row.high.size, [&](int i) {
    FloatPair value = FloatPair{segment.high[i], segment.low[i]} - segment.intercept -
                      segment.slope * exact_index(i);
    value = tapered(tapered(value, i, segment.front), segment.high.size - 1 - i, segment.back);
    row.high[i] = value.high;
    if (row.low.size > 0) row.low[i] = value.low;
  });
}

__global__ void interpolate_kernel(DeviceSpan<const InterpolationRow> rows) {
  const InterpolationRow row = rows[this_row()];
  const auto sample = [&](int i) { return i >= 0 && i < row.samples.size ? row.samples[i] : 0; };
  for_columns(row.out.size, [&](int step) {
    const int before = step / row.substeps - row.leading_samples;
    const float along = static_cast<float>(step % row.substeps) / static_cast<float>(row.substeps);
    row.out[step] = fmaf(along, sample(before + 1) - sample(before), sample(before));
  });
}

}  // namespace

void evaluate_segments(DeviceSpan<const SegmentRow> rows, int longest, cudaStream_t stream) {
  launch(evaluate_segments_kernel, over_rows(rows.size, longest), stream, rows);
}

void interpolate(DeviceSpan<const InterpolationRow> rows, int longest, cudaStream_t stream) {
  launch(interpolate_kernel, over_rows(rows.size, longest), stream, rows);
}

}  // namespace shakemill::kernels::cuda
