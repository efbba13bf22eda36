#pragma once

namespace shakemill::kernels::cuda {

/// The value high + low: about 48 bits from single-precision instructions (Dekker 1971). Consumer
/// cards run double precision at 1/32 or 1/64 of their speed.
struct FloatPair {
  float high = 0;
  float low = 0;
};

constexpr FloatPair split(double value) {
  const auto high = static_cast<float>(value);
  return {high, static_cast<float>(value - high)};
}

}  // namespace shakemill::kernels::cuda
