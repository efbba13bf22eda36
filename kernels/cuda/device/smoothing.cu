#include "kernels/cuda/device/reduce.cuh"
#include "kernels/cuda/device/smoothing.hpp"
#include "kernels/math/windows.hpp"

namespace shakemill::kernels::cuda {
namespace {

// One warp works on one band, its threads on neighbouring bins.
constexpr int bands_per_block = 4;
constexpr int band_threads = bands_per_block * warp_threads;

__global__ void take_amplitudes_kernel(DeviceSpan<const AmplitudeRow> rows) {
  const AmplitudeRow row = rows[this_row()];
  const int nyquist = row.first.size - 1;
  for_columns(row.out.size, [&](int bin) {
    const auto modulus = [&](DeviceSpan<const float2> bins) {
      const float2 value = bins[bin];
      return bin == nyquist ? fabsf(value.x) * row.nyquist_weight : hypotf(value.x, value.y);
    };
    float amplitude = bin <= nyquist ? modulus(row.first) : 0;
    if (bin < row.second.size) {
      amplitude = hypotf(amplitude, modulus(row.second)) * (std::numbers::sqrt2_v<float> / 2);
    }
    row.out[bin] = amplitude;
  });
}

__global__ void tabulate_weights_kernel(DeviceSpan<const WeightedBand> bands, float bandwidth) {
  const int index = this_row() * bands_per_block + thread_in_block() / warp_threads;
  if (index >= bands.size) return;
  const WeightedBand band = bands[index];
  const int first = thread_in_block() % warp_threads;

  CompensatedSum sum;
  for (int i = first; i < band.weights.size; i += warp_threads) {
    const float weight = math::konno_ohmachi_weight(static_cast<float>(band.first_bin + i),
                                                    band.centre_bin, bandwidth);
    band.weights[i] = weight;
    sum.add(weight);
  }
  const float total = warp_reduce(sum.value, Add{});
  for (int i = first; i < band.weights.size; i += warp_threads) band.weights[i] /= total;
}

__global__ void smooth_kernel(DeviceSpan<const SmoothingRow> rows, DeviceSpan<float> results) {
  const SmoothingRow row = rows[this_row()];
  const int first = thread_in_block() % warp_threads;
  const int first_band =
      static_cast<int>(blockIdx.y) * bands_per_block + thread_in_block() / warp_threads;
  const int band_stride = static_cast<int>(gridDim.y) * bands_per_block;
  for (int index = first_band; index < row.bands.size; index += band_stride) {
    const WeightedBand band = row.bands[index];
    CompensatedSum sum;
    for (int i = first; i < band.weights.size; i += warp_threads) {
      sum.add(band.weights[i] * row.amplitudes[band.first_bin + i]);
    }
    const float total = warp_reduce(sum.value, Add{});
    if (first == 0) results[row.first_result + index] = total;
  }
}

}  // namespace

void take_amplitudes(DeviceSpan<const AmplitudeRow> rows, int longest, cudaStream_t stream) {
  launch(take_amplitudes_kernel, over_rows(rows.size, longest), stream, rows);
}

void tabulate_weights(DeviceSpan<const WeightedBand> bands, float bandwidth, cudaStream_t stream) {
  launch(tabulate_weights_kernel, {dim3(ceil_div(bands.size, bands_per_block)), band_threads},
         stream, bands, bandwidth);
}

void smooth(DeviceSpan<const SmoothingRow> rows, int most_bands, DeviceSpan<float> results,
            cudaStream_t stream) {
  constexpr int max_blocks_per_row = 32;
  const int blocks = std::min(ceil_div(most_bands, bands_per_block), max_blocks_per_row);
  launch(smooth_kernel, {dim3(rows.size, blocks), band_threads}, stream, rows, results);
}

}  // namespace shakemill::kernels::cuda
