#pragma once

// The factors of kernels::Transfer in single precision.

#include <cmath>
#include <complex>
#include <cstddef>
#include <numbers>

#include "kernels/math/device.hpp"
#include "kernels/plan.hpp"

namespace shakemill::kernels::math {

inline constexpr float pi = std::numbers::pi_v<float>;

struct Complex {
  float re;
  float im;
};

SHAKEMILL_HOST_DEVICE Complex operator*(Complex a, Complex b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

SHAKEMILL_HOST_DEVICE Complex operator*(Complex a, float b) { return {a.re * b, a.im * b}; }

SHAKEMILL_HOST_DEVICE float squared_modulus(Complex a) { return a.re * a.re + a.im * a.im; }

SHAKEMILL_HOST_DEVICE Complex reciprocal(Complex a) {
  return Complex{a.re, -a.im} * (1.0F / squared_modulus(a));
}

/// Frequencies are in bins from here on: a bin's number is exact in single precision.
struct BinEdge {
  Edge::Shape shape;
  bool highpass;
  int order;
  int passes;
  float warp;    ///< Radians of the tangent's argument per bin; 0 for no warping.
  float corner;  ///< Butterworth: the corner in bins, or its tangent.
  /// A ramp's stop edge is stop_bin + stop_fraction, split so that narrow ramps stay exact.
  float stop_bin;
  float stop_fraction;
  float per_width;  ///< 1 / (pass - stop).
};

inline BinEdge make_edge(const Edge& edge, bool highpass, double bin_hz, double warp_dt_s) {
  const double warp = std::numbers::pi * bin_hz * warp_dt_s;
  const double pass = edge.pass_hz / bin_hz;
  const double stop = edge.stop_hz / bin_hz;
  return {.shape = edge.shape,
          .highpass = highpass,
          .order = edge.order,
          .passes = edge.passes,
          .warp = static_cast<float>(warp),
          .corner = static_cast<float>(warp > 0 ? std::tan(warp * pass) : pass),
          .stop_bin = static_cast<float>(std::floor(stop)),
          .stop_fraction = static_cast<float>(stop - std::floor(stop)),
          .per_width = pass == stop ? 0.0F : static_cast<float>(1 / (pass - stop))};
}

/// base^exponent for exponent < 32, without branches so that loops over bins vectorise.
SHAKEMILL_HOST_DEVICE float small_power(float base, int exponent) {
  const float base2 = base * base;
  const float base4 = base2 * base2;
  const float base8 = base4 * base4;
  return ((exponent & 1) != 0 ? base : 1.0F) * ((exponent & 2) != 0 ? base2 : 1.0F) *
         ((exponent & 4) != 0 ? base4 : 1.0F) * ((exponent & 8) != 0 ? base8 : 1.0F) *
         ((exponent & 16) != 0 ? base8 * base8 : 1.0F);
}

/// `ratio` is above 1 in the stop band. It may be infinite, which gives the right limit, 0.
SHAKEMILL_HOST_DEVICE float butterworth_gain(float ratio, int order, int passes) {
  return small_power(1.0F / sqrtf(1.0F + small_power(ratio * ratio, order)), passes);
}

SHAKEMILL_HOST_DEVICE float butterworth_ratio(const BinEdge& edge, float bin) {
  const float frequency = edge.warp > 0 ? fabsf(tanf(edge.warp * bin)) : bin;
  return edge.highpass ? edge.corner / frequency : frequency / edge.corner;
}

SHAKEMILL_HOST_DEVICE float ramp_gain(const BinEdge& edge, float bin) {
  const float along = ((bin - edge.stop_bin) - edge.stop_fraction) * edge.per_width;
  if (along <= 0) return 0;
  if (along >= 1) return 1;
  if (edge.shape == Edge::Shape::ormsby) return along;
  const float sine = sinf(0.5F * pi * along);
  return sine * sine;
}

SHAKEMILL_HOST_DEVICE float zero_phase_gain(const BinEdge& edge, float bin) {
  if (edge.shape == Edge::Shape::none) return 1;
  if (edge.shape != Edge::Shape::butterworth) return ramp_gain(edge, bin);
  return butterworth_gain(butterworth_ratio(edge, bin), edge.order, edge.passes);
}

/// The analogue Butterworth response, as a cascade of second-order sections.
SHAKEMILL_HOST_DEVICE Complex causal_response(const BinEdge& edge, float bin) {
  if (edge.shape != Edge::Shape::butterworth) return {zero_phase_gain(edge, bin), 0};
  const float ratio = butterworth_ratio(edge, bin);
  if (ratio > 1e8F) return {0, 0};
  const float signed_ratio = edge.highpass ? -ratio : ratio;
  Complex once = edge.order % 2 == 1 ? reciprocal({1, signed_ratio}) : Complex{1, 0};
  for (int section = 0; section < edge.order / 2; ++section) {
    const float angle =
        pi * static_cast<float>(2 * section + 1) / static_cast<float>(2 * edge.order);
    once = once * reciprocal({1 - ratio * ratio, 2 * sinf(angle) * signed_ratio});
  }
  Complex response = once;
  for (int pass = 1; pass < edge.passes; ++pass) response = response * once;
  return response;
}

/// A kernels::Transfer for one transform length; plain data, so that it can go to a device.
struct BinTransfer {
  BinEdge highpass;
  BinEdge lowpass;
  bool causal;
  float per_pendulum_bin;  ///< 0 for no pendulum.
  float two_damping;
  int poles;
  int zeros;
  Complex pole[max_poles];  // NOLINT(*-avoid-c-arrays): device code cannot index std::array.
  Complex zero[max_poles];  // NOLINT(*-avoid-c-arrays)
  float gain_per_pole;      ///< The gain's root, spread over the poles against overflow.
  float gain_sign;
  float water_level;
  float delay_radians;  ///< Per bin.
};

inline BinTransfer make_transfer(const Transfer& transfer, double bin_hz) {
  const double bin_rad_s = 2 * std::numbers::pi * bin_hz;
  BinTransfer made{};
  made.highpass = make_edge(transfer.highpass, true, bin_hz, transfer.warp_dt_s);
  made.lowpass = make_edge(transfer.lowpass, false, bin_hz, transfer.warp_dt_s);
  made.causal = transfer.causal;
  made.per_pendulum_bin =
      transfer.pendulum_hz > 0 ? static_cast<float>(bin_hz / transfer.pendulum_hz) : 0.0F;
  made.two_damping = static_cast<float>(2 * transfer.pendulum_damping);
  made.poles = static_cast<int>(transfer.poles_rad_s.size());
  made.zeros = static_cast<int>(transfer.zeros_rad_s.size());
  const auto in_bins = [bin_rad_s](std::complex<double> root) {
    return Complex{static_cast<float>(root.real() / bin_rad_s),
                   static_cast<float>(root.imag() / bin_rad_s)};
  };
  for (std::size_t i = 0; i < transfer.poles_rad_s.size(); ++i) {
    made.pole[i] = in_bins(transfer.poles_rad_s[i]);
  }
  for (std::size_t i = 0; i < transfer.zeros_rad_s.size(); ++i) {
    made.zero[i] = in_bins(transfer.zeros_rad_s[i]);
  }
  if (made.poles > 0) {
    const double gain = std::abs(transfer.gain) * std::pow(bin_rad_s, made.zeros - made.poles);
    made.gain_per_pole = static_cast<float>(std::pow(gain, 1.0 / made.poles));
  }
  made.gain_sign = transfer.gain < 0 ? -1.0F : 1.0F;
  made.water_level = static_cast<float>(transfer.water_level);
  made.delay_radians = static_cast<float>(bin_rad_s * transfer.delay_s);
  return made;
}

SHAKEMILL_HOST_DEVICE Complex pendulum_correction(const BinTransfer& transfer, float bin) {
  const float ratio = bin * transfer.per_pendulum_bin;
  return {1 - ratio * ratio, transfer.two_damping * ratio};
}

SHAKEMILL_HOST_DEVICE Complex pole_zero_correction(const BinTransfer& transfer, float bin) {
  Complex response{transfer.gain_sign, 0};
  for (int i = 0; i < transfer.poles; ++i) {
    const Complex pole = transfer.pole[i];
    response = response * (reciprocal({-pole.re, bin - pole.im}) * transfer.gain_per_pole);
    if (i < transfer.zeros) {
      response = response * Complex{-transfer.zero[i].re, bin - transfer.zero[i].im};
    }
  }
  const float modulus = hypotf(response.re, response.im);
  if (modulus == 0) return {1 / transfer.water_level, 0};
  return Complex{response.re / modulus, -response.im / modulus} *
         (1 / fmaxf(modulus, transfer.water_level));
}

SHAKEMILL_HOST_DEVICE Complex delay_factor(const BinTransfer& transfer, float bin) {
  return {cosf(transfer.delay_radians * bin), -sinf(transfer.delay_radians * bin)};
}

/// The whole product at one bin.
SHAKEMILL_HOST_DEVICE Complex transfer_at(const BinTransfer& transfer, float bin) {
  Complex factor = pendulum_correction(transfer, bin);
  if (transfer.causal) {
    factor =
        factor * causal_response(transfer.highpass, bin) * causal_response(transfer.lowpass, bin);
  } else {
    factor =
        factor * (zero_phase_gain(transfer.highpass, bin) * zero_phase_gain(transfer.lowpass, bin));
  }
  if (transfer.poles > 0) factor = factor * pole_zero_correction(transfer, bin);
  if (transfer.delay_radians != 0) factor = factor * delay_factor(transfer, bin);
  return factor;
}

}  // namespace shakemill::kernels::math
