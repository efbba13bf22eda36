// Caltech's Volume II as rebuilt in DAISMA, with its variants (Miklofsky and Mancini 1977).

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/schemes/chain.hpp"
#include "shakemill/error.hpp"

namespace shakemill::schemes {
namespace {

constexpr double long_period_step_s = 0.2;
constexpr double long_period_ramp_hz = 0.02;

/// The report's HORIZ: the constant that leaves no area under the acceleration.
void zero_final_velocity(Values& acc) {
  const double mean = integrate(acc, 1).back() / static_cast<double>(acc.size() - 1);
  for (double& value : acc) value -= mean;
}

/// The original low-passes only what it can correct. A corner inside the band is the user's wish.
void drop_unused_lowpass(Chain& chain) {
  Output& out = chain.out;
  if (!chain.knows_transducer() && out.band.lowpass_hz * out.dt_s > 0.5 - 1e-9 &&
      std::find(out.flags.begin(), out.flags.end(), "lowpass-lowered") == out.flags.end()) {
    out.band.lowpass_hz = out.band.lowpass_stop_hz = missing;
  }
  const auto intervals = static_cast<double>(chain.input.acc_cm_s2.size() - 1);
  if (!chain.lowpass() && intervals > 1.001 * chain.duration_s / out.dt_s) chain.flag("no-lowpass");
}

/// Steps 1 to 3.
Values lowpass_and_correct(Chain& chain) {
  drop_unused_lowpass(chain);
  const Instrument* transducer = chain.transducer();
  const std::optional<Ramp> lowpass = chain.lowpass();
  const double out_dt_s = chain.out.dt_s;
  const std::size_t factor = lowpass ? chain.factor_for(2 / out_dt_s) : 2;
  Values fine = chain.interpolated(factor);
  if (chain.recipe.classic.acceleration_baseline == AccelerationBaseline::constant_early) {
    zero_final_velocity(fine);
  }
  if (!lowpass) return decimate(fine, factor);

  chain.needs_seconds(1 / lowpass->width());
  const Ramp ramp = lowpass->times(out_dt_s / static_cast<double>(factor));
  Values acc = convolve(fine, ormsby_weights(ramp, fine.size()), Ends::mirrored, factor,
                        decimated_size(fine.size(), factor));
  if (transducer == nullptr) return acc;
  if (!transducer->poles_rad_s.empty()) {
    return correct_by_transform(chain, acc, 1, transducer, [](Ramp, double) { return 1.0; });
  }
  correct_by_differences(acc, out_dt_s, *transducer);
  return acc;
}

/// Step 4.
void remove_acceleration_baseline(Values& acc, double dt_s, AccelerationBaseline baseline) {
  if (baseline == AccelerationBaseline::constant) zero_final_velocity(acc);
  if (baseline != AccelerationBaseline::line) return;
  subtract_polynomial(acc, dt_s, fit_polynomial(acc, dt_s, 0, 1));
  const double slope = fit_polynomial(integrate(acc, dt_s), dt_s, 0, 1)[1];
  for (double& value : acc) value -= slope;
}

struct LongPeriodFilter {
  Ramp ramp;  ///< In cycles per output sample.
  std::size_t stride;
};

LongPeriodFilter long_period_filter(Chain& chain, double pass_hz, double stop_hz) {
  const double dt_s = chain.out.dt_s;
  // A ramp above the report's highest, 2 Hz, needs a finer step than 0.2 s.
  const double step_s = std::min(long_period_step_s, 0.4 / pass_hz);
  if (step_s < dt_s) {
    throw Error(fmt::format("corners: a ramp at {:g} Hz is too high for {:g} samples/s", pass_hz,
                            1 / dt_s));
  }
  chain.needs_seconds(1 / (pass_hz - stop_hz));
  return {Ramp{stop_hz, pass_hz}.times(dt_s), checked_length(std::floor(step_s / dt_s + 1e-6))};
}

double default_stop_hz(double pass_hz) { return std::max(pass_hz - long_period_ramp_hz, 0.0); }

/// Step 5. The running mean, of 19 points at the usual rate, guards the decimation.
void filter_acceleration(Chain& chain, double pass_hz) {
  Values& acc = chain.out.acc_cm_s2;
  const auto [ramp, stride] = long_period_filter(chain, pass_hz, default_stop_hz(pass_hz));
  const std::size_t points = 2 * stride - 1;
  const Values mean = convolve(acc, Values(points, 1 / static_cast<double>(points)), Ends::mirrored,
                               stride, decimated_size(acc.size(), stride));
  subtract(acc, ormsby_long_periods(mean, stride, acc.size(), ramp, Ends::mirrored));
}

/// Steps 7 and 8.
void filter_velocity_and_displacement(Chain& chain) {
  Output& out = chain.out;
  Band& band = out.band;
  if (std::isnan(band.highpass_stop_hz)) band.highpass_stop_hz = default_stop_hz(band.highpass_hz);
  const LongPeriodFilter filter =
      long_period_filter(chain, band.highpass_hz, band.highpass_stop_hz);
  const auto long_periods = [&filter](const Values& values, Ends ends) {
    return ormsby_long_periods(decimate(values, filter.stride), filter.stride, values.size(),
                               filter.ramp, ends);
  };
  remove_from_velocity(out, long_periods(out.vel_cm_s, Ends::mirrored));
  out.dis_cm = integrate(out.vel_cm_s, out.dt_s);
  if (chain.recipe.classic.filter_displacement) {
    subtract(out.dis_cm, long_periods(out.dis_cm, Ends::zeros));
  }
}

}  // namespace

void run_caltech(Chain& chain) {
  const ClassicOptions& options = chain.recipe.classic;
  const double first_ramp_hz = options.acceleration_highpass_hz;
  Output& out = chain.out;
  out.acc_cm_s2 = lowpass_and_correct(chain);
  remove_acceleration_baseline(out.acc_cm_s2, out.dt_s, options.acceleration_baseline);
  if (!std::isnan(first_ramp_hz)) filter_acceleration(chain, first_ramp_hz);
  integrate_with_baseline(chain);
  if (!std::isnan(out.band.highpass_hz)) {
    if (first_ramp_hz > out.band.highpass_hz) chain.flag("first-ramp-above-highpass");
    filter_velocity_and_displacement(chain);
    return;
  }
  out.dis_cm = integrate(out.vel_cm_s, out.dt_s);
  if (!std::isnan(first_ramp_hz)) {
    out.band.highpass_hz = first_ramp_hz;
    out.band.highpass_stop_hz = default_stop_hz(first_ramp_hz);
    out.highpass_limit = "recipe";
  }
}

}  // namespace shakemill::schemes
