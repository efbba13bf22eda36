#pragma once

#include <cmath>
#include <numbers>

#include "kernels/math/device.hpp"
#include "kernels/plan.hpp"

namespace shakemill::kernels::math {

/// The exact step for straight-line input (Nigam and Jennings 1969) on the state x = omega u,
/// v = velocity_scale du/dt, written as increments:
///
///   x += xx x + xv v + xa0 a0 + xa1 a1        v += vx x + vv v + va0 a0 + va1 a1
///
/// The diagonal's 1 is taken off in double, which keeps single precision ten times more exact.
/// Then SD = max|x| / omega, SV = max|v| / velocity_scale and SA = omega max|x + two_damping v|.
struct OscillatorStep {
  float xx, xv, xa0, xa1;
  float vx, vv, va0, va1;
  float two_damping;
};

inline double angular_frequency(const Oscillator& oscillator) {
  return 2 * std::numbers::pi / oscillator.period_s;
}

namespace detail {

inline OscillatorStep scaled_step(const Oscillator& oscillator, double dt_s, long double scale) {
  // The input terms cancel as (omega h)^3, so even double is too coarse at long periods.
  const long double zeta = oscillator.damping;
  const long double omega = angular_frequency(oscillator);
  const long double h = static_cast<long double>(dt_s) / oscillator.substeps;
  const long double damped = omega * std::sqrt(1 - zeta * zeta);
  const long double decay = std::exp(-zeta * omega * h);
  const long double half_sine = std::sin(damped * h / 2);
  const long double s = decay * std::sin(damped * h) / damped;
  const long double c_less_1 = std::expm1(-zeta * omega * h) - 2 * decay * half_sine * half_sine;
  const long double xx = c_less_1 + zeta * omega * s;
  const long double p = -xx / (omega * omega);
  const long double q = (h - s - 2 * zeta * omega * p) / (omega * omega * h);
  const auto narrow = [](long double value) { return static_cast<float>(value); };
  return {.xx = narrow(xx),
          .xv = narrow(omega * s / scale),
          .xa0 = narrow(-omega * (p - q)),
          .xa1 = narrow(-omega * q),
          .vx = narrow(-omega * s * scale),
          .vv = narrow(c_less_1 - zeta * omega * s),
          .va0 = narrow((p / h - s) * scale),
          .va1 = narrow(-p / h * scale),
          .two_damping = narrow(2 * zeta / scale)};
}

}  // namespace detail

/// Rounded coefficients pump or drain an oscillator by up to 3e-8 a step, which without damping
/// adds up over a record. Each scale of v rounds them differently; this is the one, within 0.05 %
/// of 1, that keeps the step's determinant nearest to the true one.
inline double velocity_scale(const Oscillator& oscillator, double dt_s) {
  if (oscillator.damping >= 0.01) return 1;
  const OscillatorStep plain = detail::scaled_step(oscillator, dt_s, 1);
  const double angle =
      angular_frequency(oscillator) * dt_s / static_cast<double>(oscillator.substeps);
  const double root = std::sqrt(1 - oscillator.damping * oscillator.damping);
  const double coupling = std::exp(-oscillator.damping * angle) * std::sin(root * angle) / root;
  const double wanted =
      std::expm1(-2 * oscillator.damping * angle) - (plain.xx + (1.0 + plain.xx) * plain.vv);
  double best = 1;
  double least = 1;
  for (int trial = 0; trial < 256; ++trial) {
    const double scale = 1 + 1.9e-6 * trial;
    const double error = std::abs(static_cast<double>(static_cast<float>(coupling / scale)) *
                                      static_cast<float>(coupling * scale) -
                                  wanted);
    if (error < least) best = scale;
    least = std::fmin(least, error);
  }
  return best;
}

inline OscillatorStep make_step(const Oscillator& oscillator, double dt_s) {
  return detail::scaled_step(oscillator, dt_s, velocity_scale(oscillator, dt_s));
}

/// The vector twin of this is in cpu/oscillator_loops.cpp.
SHAKEMILL_HOST_DEVICE void advance(const OscillatorStep& step, float a0, float a1, float& x,
                                   float& v) {
  const float next_x =
      fmaf(step.xv, v, fmaf(step.xx, x, fmaf(step.xa1, a1, fmaf(step.xa0, a0, x))));
  v = fmaf(step.vx, x, fmaf(step.vv, v, fmaf(step.va1, a1, fmaf(step.va0, a0, v))));
  x = next_x;
}

}  // namespace shakemill::kernels::math
