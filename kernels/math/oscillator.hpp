#pragma once

#include <cmath>
#include <numbers>

#include "kernels/math/device.hpp"
#include "kernels/plan.hpp"

namespace shakemill::kernels::math {

/// The exact step for straight-line input (Nigam and Jennings 1969) on the state x = omega u,
/// v = du/dt, written as increments:
///
///   x += xx x + xv v + xa0 a0 + xa1 a1        v += vx x + vv v + va0 a0 + va1 a1
///
/// The diagonal's 1 is taken off in double, which keeps single precision ten times more exact.
/// Then SD = max|x| / omega, SV = max|v| and SA = omega max|x + two_damping v|.
struct OscillatorStep {
  float xx, xv, xa0, xa1;
  float vx, vv, va0, va1;
  float two_damping;
};

inline double angular_frequency(const Oscillator& oscillator) {
  return 2 * std::numbers::pi / oscillator.period_s;
}

inline OscillatorStep make_step(const Oscillator& oscillator, double dt_s) {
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
          .xv = narrow(omega * s),
          .xa0 = narrow(-omega * (p - q)),
          .xa1 = narrow(-omega * q),
          .vx = narrow(-omega * s),
          .vv = narrow(c_less_1 - zeta * omega * s),
          .va0 = narrow(p / h - s),
          .va1 = narrow(-p / h),
          .two_damping = narrow(2 * zeta)};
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
