#include "kernels/cuda/device/launch.cuh"
#include "kernels/cuda/device/transforms.hpp"
#include "kernels/math/windows.hpp"

namespace shakemill::kernels::cuda {
namespace {

__global__ void lay_segments_kernel(DeviceSpan<const ForwardRow> rows, FftBatch batch) {
  const bool spare = this_row() >= rows.size;
  const DeviceSegment segment = spare ? DeviceSegment{} : rows[this_row()].segment;
  const int position = spare ? 0 : rows[this_row()].position;
  const DeviceSpan<float> out = batch.samples(this_row());
  for_columns(out.size, [&](int column) {
    const int i = column - position;
    float value = 0;
    if (i >= 0 && i < segment.samples.size) {
      const auto from_front = static_cast<float>(i);
      const auto from_back = static_cast<float>(segment.samples.size - 1 - i);
      value = fmaf(-segment.slope, from_front, segment.samples[i] - segment.intercept) *
              math::taper_weight(from_front, segment.taper_front) *
              math::taper_weight(from_back, segment.taper_back);
    }
    out[column] = value;
  });
}

__global__ void keep_products_kernel(DeviceSpan<const ForwardRow> rows, FftBatch batch) {
  const ForwardRow& row = rows[this_row()];
  const DeviceSpan<float2> in = batch.bins(this_row());
  const DeviceSpan<float2> out = row.bins;
  for_columns(out.size, [&](int bin) {
    const float2 value = in[bin];
    math::Complex product{value.x, value.y};
    if (row.has_transfer) {
      product = product * math::transfer_at(row.transfer, static_cast<float>(bin));
    }
    out[bin] = {product.re, product.im};
  });
}

__device__ __forceinline__ float2 quantity_at(const InverseRow& row, int bin, int length) {
  const float2 value = row.bins[bin];
  const auto frequency = static_cast<float>(bin);
  float scale = row.scale;
  if (row.quantity == Quantity::velocity) {
    scale = bin == 0 ? 0 : scale / frequency;
    return {value.y * scale, -value.x * scale};
  }
  if (row.quantity == Quantity::displacement) {
    scale = bin == 0 ? 0 : -scale / (frequency * frequency);
  } else if (row.quantity == Quantity::oscillator_input) {
    scale *= math::straight_line_boost(frequency / static_cast<float>(length));
  }
  return {value.x * scale, value.y * scale};
}

__global__ void lay_spectra_kernel(DeviceSpan<const InverseRow> rows, FftBatch batch) {
  const InverseRow row = this_row() < rows.size ? rows[this_row()] : InverseRow{};
  const DeviceSpan<float2> out = batch.bins(this_row());
  const int nyquist = row.bins.size - 1;
  for_columns(out.size, [&](int bin) {
    float2 value = bin <= nyquist ? quantity_at(row, bin, batch.length) : float2{0, 0};
    if (bin == 0 || bin == nyquist) value.y = 0;
    // In a longer transform this bin has a mirror image, which takes the other half.
    if (bin == nyquist && bin < out.size - 1) value.x *= 0.5F;
    out[bin] = value;
  });
}

__global__ void keep_windows_kernel(DeviceSpan<const InverseRow> rows, FftBatch batch) {
  const InverseRow row = rows[this_row()];
  const DeviceSpan<float> in = batch.samples(this_row()).subspan(row.first, row.count);
  for_columns(row.out.size, [&](int column) {
    const int i = column - row.leading_zeros;
    row.out[column] = i >= 0 && i < in.size ? in[i] : 0;
  });
}

__global__ void nothing_kernel() {}

}  // namespace

void lay_segments(DeviceSpan<const ForwardRow> rows, const FftBatch& batch, cudaStream_t stream) {
  launch(lay_segments_kernel, over_rows(batch.rows, batch.length), stream, rows, batch);
}

void keep_products(DeviceSpan<const ForwardRow> rows, const FftBatch& batch, cudaStream_t stream) {
  launch(keep_products_kernel, over_rows(rows.size, batch.length / 2), stream, rows, batch);
}

void lay_spectra(DeviceSpan<const InverseRow> rows, const FftBatch& batch, cudaStream_t stream) {
  launch(lay_spectra_kernel, over_rows(batch.rows, batch.length / 2), stream, rows, batch);
}

void keep_windows(DeviceSpan<const InverseRow> rows, const FftBatch& batch, cudaStream_t stream) {
  launch(keep_windows_kernel, over_rows(rows.size, batch.length), stream, rows, batch);
}

void launch_nothing(cudaStream_t stream) { launch(nothing_kernel, {dim3(1), 1}, stream); }

}  // namespace shakemill::kernels::cuda
