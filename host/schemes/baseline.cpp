#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/schemes/chain.hpp"
#include "shakemill/error.hpp"

namespace shakemill::schemes {
namespace {

struct FitWindow {
  std::size_t first;
  std::size_t count;
};

FitWindow fit_window(Chain& chain) {
  const ClassicOptions& options = chain.recipe.classic;
  const Output& out = chain.out;
  const auto last_sample = static_cast<double>(out.vel_cm_s.size() - 1);
  if (options.fit_start_s == 0 && std::isnan(options.fit_end_s)) return {0, out.vel_cm_s.size()};
  const double first = std::ceil((options.fit_start_s - out.start_s) / out.dt_s - 1e-6);
  const double asked = std::floor((options.fit_end_s - out.start_s) / out.dt_s + 1e-6);
  const double last = std::fmin(asked, last_sample);
  if (first < 0 || last - first < 3) {
    throw Error(fmt::format(
        "fit window: it starts at {:g} s and holds under four samples of this record of {:g} s. "
        "Change classic.fit_start_s or classic.fit_end_s.",
        options.fit_start_s, chain.duration_s));
  }
  if (asked > last_sample + 1) chain.flag("fit-window-cut");
  return {static_cast<std::size_t>(first), static_cast<std::size_t>(last - first) + 1};
}

/// Subtracts a polynomial from the velocity, and from the acceleration the one whose trapezoids
/// sum to it: they overstate the integral of 3 t^2 by t dt^2 / 2.
void remove_polynomial(Output& out, const Values& velocity, double origin_s) {
  Values acceleration;
  for (std::size_t power = 1; power < velocity.size(); ++power) {
    acceleration.push_back(static_cast<double>(power) * velocity[power]);
  }
  if (velocity.size() == 4) acceleration[0] -= 0.5 * velocity[3] * out.dt_s * out.dt_s;
  subtract_polynomial(out.vel_cm_s, out.dt_s, velocity, origin_s);
  subtract_polynomial(out.acc_cm_s2, out.dt_s, acceleration, origin_s);
}

}  // namespace

void integrate_with_baseline(Chain& chain) {
  Output& out = chain.out;
  out.vel_cm_s = integrate(out.acc_cm_s2, out.dt_s);
  switch (chain.recipe.classic.velocity_baseline) {
    case VelocityBaseline::none:
      return;
    case VelocityBaseline::constant: {
      const double length_s = static_cast<double>(out.vel_cm_s.size() - 1) * out.dt_s;
      remove_polynomial(out, {0, out.vel_cm_s.back() / length_s}, 0);
      return;
    }
    case VelocityBaseline::line: {
      const auto [first, count] = fit_window(chain);
      const auto window = std::span<const double>(out.vel_cm_s).subspan(first, count);
      remove_polynomial(out, fit_polynomial(window, out.dt_s, 0, 1),
                        static_cast<double>(first) * out.dt_s);
      return;
    }
    case VelocityBaseline::parabola:
      remove_polynomial(out, fit_polynomial(out.vel_cm_s, out.dt_s, 1, 3), 0);
      return;
    case VelocityBaseline::parabola_free:
      remove_polynomial(out, fit_polynomial(out.vel_cm_s, out.dt_s, 0, 3), 0);
      return;
  }
}

void remove_from_velocity(Output& out, std::span<const double> long_periods) {
  subtract(out.vel_cm_s, long_periods);
  subtract(out.acc_cm_s2, differentiate(long_periods, out.dt_s));
}

}  // namespace shakemill::schemes
