#pragma once

// The kernels on either side of cuFFT: one fills a batch, and one takes its result away.

#include <cuda_runtime_api.h>

#include <cstdint>

#include "kernels/cuda/device/span.hpp"
#include "kernels/math/transfer.hpp"

namespace shakemill::kernels::cuda {

/// Packed rows of one even length, and their bins.
struct FftBatch {
  int length;
  int rows;
  DeviceSpan<float> all_samples;
  DeviceSpan<float2> all_bins;

  [[nodiscard]] SHAKEMILL_HOST_DEVICE DeviceSpan<float> samples(int row) const {
    return all_samples.subspan(row * length, length);
  }
  [[nodiscard]] SHAKEMILL_HOST_DEVICE DeviceSpan<float2> bins(int row) const {
    return all_bins.subspan(row * (length / 2 + 1), length / 2 + 1);
  }
};

/// A kernels::Segment.
struct DeviceSegment {
  DeviceSpan<const float> samples;
  float intercept = 0;
  float slope = 0;
  float taper_front = 0;
  float taper_back = 0;
};

struct ForwardRow {
  DeviceSegment segment;
  int position = 0;
  DeviceSpan<float2> bins;  ///< Gets the first bins of the transform, times the transfer.
  bool has_transfer = false;
  math::BinTransfer transfer{};
};

/// What an inverse transform gives.
enum class Quantity : std::uint8_t { acceleration, velocity, displacement, oscillator_input };

struct InverseRow {
  DeviceSpan<const float2> bins;  ///< Up to the Nyquist frequency of the shorter grid.
  Quantity quantity;
  float scale;  ///< Includes the angular frequency of one bin, for each integration.
  /// The values [first, first + count) of the inverse go to out[leading_zeros] and on. The rest of
  /// `out` is zeroed.
  int first;
  int count;
  int leading_zeros;
  DeviceSpan<float> out;
};

/// Detrends, tapers and pads.
void lay_segments(DeviceSpan<const ForwardRow> rows, const FftBatch& batch, cudaStream_t stream);

/// Instrument x filter x delay.
void keep_products(DeviceSpan<const ForwardRow> rows, const FftBatch& batch, cudaStream_t stream);

/// Integrates, and cuts or extends the spectrum to the batch's length.
void lay_spectra(DeviceSpan<const InverseRow> rows, const FftBatch& batch, cudaStream_t stream);

void keep_windows(DeviceSpan<const InverseRow> rows, const FftBatch& batch, cudaStream_t stream);

/// Fails where the module holds no code for the current device.
void launch_nothing(cudaStream_t stream);

}  // namespace shakemill::kernels::cuda
