#pragma once

#include <cmath>

#include "kernels/math/device.hpp"
#include "kernels/math/transfer.hpp"

namespace shakemill::kernels::math {

/// The half cosine of kernels::Segment, `index` samples from an end.
SHAKEMILL_HOST_DEVICE float taper_weight(float index, float length) {
  if (index >= length) return 1;
  const float sine = sinf(0.5F * pi * index / length);
  return sine * sine;
}

/// Konno and Ohmachi (1998).
SHAKEMILL_HOST_DEVICE float konno_ohmachi_weight(float bin, float centre_bin, float bandwidth) {
  const float x = bandwidth * log10f(bin / centre_bin);
  const float sinc = x == 0 ? 1.0F : sinf(x) / x;
  return (sinc * sinc) * (sinc * sinc);
}

/// 1 / sinc^2, which undoes the loss that straight lines between samples cause at a frequency of
/// `cycles` per sample, at most 1/2. The Taylor series of the sinc lets loops vectorise.
SHAKEMILL_HOST_DEVICE float straight_line_boost(float cycles) {
  const float x2 = (pi * cycles) * (pi * cycles);
  const float sinc =
      1 - x2 * (1.0F / 6) *
              (1 - x2 * (1.0F / 20) *
                       (1 - x2 * (1.0F / 42) * (1 - x2 * (1.0F / 72) * (1 - x2 * (1.0F / 110)))));
  return 1 / (sinc * sinc);
}

}  // namespace shakemill::kernels::math
