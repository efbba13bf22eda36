#pragma once

#include <algorithm>
#include <complex>
#include <cstddef>
#include <span>

#include "kernels/fftw.hpp"
#include "shakemill/record.hpp"

namespace shakemill::schemes {

using Spectrum = kernels::AlignedVector<std::complex<double>>;

/// The unscaled bins of a series of any alignment, extended with zeros to `length`.
inline Spectrum forward_transform(std::span<const double> values, std::size_t length) {
  kernels::AlignedVector<double> series(length);
  std::fill(std::copy(values.begin(), values.end(), series.begin()), series.end(), 0.0);
  Spectrum spectrum(length / 2 + 1);
  kernels::forward_fft(series, spectrum.data());
  return spectrum;
}

/// True over recorded acceleration.
inline std::complex<double> pendulum_correction(const Instrument& pendulum, double frequency_hz) {
  const double ratio = frequency_hz / pendulum.frequency_hz;
  return {1 - ratio * ratio, 2 * pendulum.damping * ratio};
}

}  // namespace shakemill::schemes
