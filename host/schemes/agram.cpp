// HIFRIC and CORAVD of the USGS's AGRAM programs (Converse, Brady and Joyner 1984).

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/schemes/chain.hpp"

namespace shakemill::schemes {
namespace {

constexpr double hifric_rate_hz = 600;

/// A narrower ramp needs longer operators than this, and a transform is then quicker.
constexpr double longest_operator_reach = 75;

/// The three operators act on the same samples, so z + (2 zeta / w) z' + z'' / w^2 is one operator.
Values combined_operator(Ramp ramp, double dt_s, const Instrument* pendulum) {
  Operators operators = design_operators(ramp);
  if (pendulum != nullptr) {
    const double per_radian = 1 / (2 * std::numbers::pi * pendulum->frequency_hz * dt_s);
    for (std::size_t i = 0; i < operators.smooth.size(); ++i) {
      operators.smooth[i] += 2 * pendulum->damping * per_radian * operators.slope[i] +
                             per_radian * per_radian * operators.curvature[i];
    }
  }
  return std::move(operators.smooth);
}

Values hifric(Chain& chain) {
  const Instrument* transducer = chain.transducer();
  const std::optional<Ramp> lowpass = chain.lowpass();
  if (!lowpass) return chain.interpolated(1);

  const std::size_t factor = std::max<std::size_t>(chain.factor_for(hifric_rate_hz), 2);
  const double dt_s = chain.out.dt_s / static_cast<double>(factor);
  const Ramp ramp = lowpass->times(dt_s);
  const Values fine = chain.interpolated(factor);
  chain.needs_seconds(2 * operator_reach(ramp) * dt_s);
  if (chain.recipe.classic.hifric == Hifric::fft || operator_reach(ramp) > longest_operator_reach ||
      (transducer != nullptr && !transducer->poles_rad_s.empty())) {
    return correct_by_transform(chain, fine, factor, transducer, cosine_gain);
  }
  return convolve(fine, combined_operator(ramp, dt_s, transducer), Ends::mirrored, factor,
                  decimated_size(fine.size(), factor));
}

void coravd(Chain& chain) {
  Output& out = chain.out;
  integrate_with_baseline(chain);
  chain.add_transients();
  out.band.highpass_stop_hz = missing;
  if (const double corner_hz = out.band.highpass_hz; !std::isnan(corner_hz)) {
    const int order = chain.recipe.filter.order;
    chain.needs_seconds(1.5 * order / corner_hz);
    highpass_both_ways(out.acc_cm_s2, corner_hz * out.dt_s, order);
    highpass_both_ways(out.vel_cm_s, corner_hz * out.dt_s, order);
  }
  out.dis_cm = integrate(out.vel_cm_s, out.dt_s);
}

}  // namespace

void run_agram(Chain& chain) {
  chain.out.acc_cm_s2 = hifric(chain);
  coravd(chain);
}

}  // namespace shakemill::schemes
