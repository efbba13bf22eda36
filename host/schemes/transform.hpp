#pragma once

#include <algorithm>
#include <complex>
#include <cstddef>
#include <span>

#include "kernels/fftw.hpp"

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

}  // namespace shakemill::schemes
