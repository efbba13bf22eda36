#include "host/schemes/chain.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/support/flags.hpp"
#include "shakemill/error.hpp"

namespace shakemill::schemes {
namespace {

/// Headers round their steps, so rates and lengths that differ by less than this are the same.
constexpr double rounding = 1e-6;

/// Caltech's program ended a record at a longer interval than this.
constexpr double longest_interval_s = 0.25;

/// Caltech's ramp ends at 27 Hz for a Nyquist frequency of 25 Hz. No ramp may overhang by more.
constexpr double greatest_overhang = 27.0 / 25.0;

bool all_finite(std::span<const double> values) {
  return std::all_of(values.begin(), values.end(), [](double x) { return std::isfinite(x); });
}

void check_samples(const Input& input) {
  if (input.acc_cm_s2.size() < 2) {
    throw Error(fmt::format("too short: the channel has {} samples", input.acc_cm_s2.size()));
  }
  if (!all_finite(input.acc_cm_s2) || !all_finite(input.times_s)) {
    throw Error("not finite: the channel holds a NaN or an infinity");
  }
  if (input.times_s.empty() ? !std::isfinite(input.info.dt_s) || input.info.dt_s <= 0
                            : input.times_s.size() != input.acc_cm_s2.size()) {
    throw Error("bad times: the channel needs a positive step, or one time for each sample");
  }
}

void settle_times(Chain& chain) {
  const Input& input = chain.input;
  chain.duration_s = static_cast<double>(input.acc_cm_s2.size() - 1) * input.info.dt_s;
  if (input.times_s.empty()) return;
  chain.times_s.reserve(input.times_s.size());
  double latest_s = 0;
  for (const double recorded_s : input.times_s) {
    const double time_s = recorded_s - input.times_s.front();
    if (time_s < latest_s) chain.flag("time-reversal");
    if (time_s > latest_s + longest_interval_s) chain.flag("gap");
    latest_s = std::max(latest_s, time_s);
    chain.times_s.push_back(latest_s);
  }
  chain.duration_s = latest_s;
}

void settle_band(Chain& chain) {
  Band& band = chain.out.band;
  const double nyquist_hz = 0.5 / chain.out.dt_s;
  if (std::isnan(band.highpass_hz)) band.highpass_stop_hz = missing;
  if (std::isnan(band.lowpass_hz)) {
    band.lowpass_stop_hz = missing;
  } else {
    if (!(band.lowpass_stop_hz > band.lowpass_hz)) band.lowpass_stop_hz = band.lowpass_hz + 1;
    if (band.lowpass_hz > nyquist_hz * (1 + rounding)) {
      band.lowpass_hz = nyquist_hz;
      chain.flag("lowpass-lowered");
    }
    band.lowpass_stop_hz =
        std::min(band.lowpass_stop_hz, greatest_overhang * nyquist_hz * (1 + 1e-12));
  }
  if (!(band.highpass_stop_hz < band.highpass_hz)) band.highpass_stop_hz = missing;
  const double top_hz = std::fmin(band.lowpass_hz, 0.8 * nyquist_hz);
  if (band.highpass_hz >= top_hz || band.highpass_hz <= 0) {
    throw Error(fmt::format(
        "corners: the high-pass, {:g} Hz, must lie between 0 and {:g} Hz with this low-pass and "
        "output rate. Choose a lower corner.",
        band.highpass_hz, top_hz));
  }
}

}  // namespace

Chain::Chain(const Recipe& chosen, const Input& given, double own_rate_hz)
    : recipe(chosen), input(given) {
  check_samples(input);
  settle_times(*this);
  if (!std::isnan(recipe.output.rate_hz)) {
    out.dt_s = 1 / recipe.output.rate_hz;
  } else {
    out.dt_s = times_s.empty() ? input.info.dt_s : 1 / own_rate_hz;
  }
  if (duration_s < 3 * out.dt_s) {
    throw Error(
        fmt::format("too short: the record lasts {:g} s, under three output steps of {:g} s",
                    duration_s, out.dt_s));
  }
  out.band = input.band;
  settle_band(*this);
}

void Chain::flag(std::string_view name) { add_flag(out.flags, name); }

void Chain::needs_seconds(double filter_s) {
  if (duration_s + out.dt_s < filter_s * (1 - rounding)) flag("shorter-than-filter");
}

std::size_t Chain::factor_for(double rate_hz) const {
  const double fastest_hz = times_s.empty() ? std::max(rate_hz, 1 / input.info.dt_s) : rate_hz;
  return checked_length(std::max(1.0, std::ceil(fastest_hz * out.dt_s * (1 - rounding))));
}

Values Chain::interpolated(std::size_t factor) const {
  const double dt_s = out.dt_s / static_cast<double>(factor);
  const std::size_t count = checked_length(std::floor(duration_s / dt_s + 1e-3) + 1);
  Values values;
  if (times_s.empty()) {
    values = interpolate_even(input.acc_cm_s2, dt_s / input.info.dt_s, count);
  } else {
    Values grid_s(count);
    for (std::size_t i = 0; i < count; ++i) grid_s[i] = static_cast<int>(i) * dt_s;
    values = interpolate(times_s, input.acc_cm_s2, grid_s);
  }
  if (recipe.prepare.detrend == Detrend::linear) {
    subtract_polynomial(values, dt_s, fit_polynomial(values, dt_s, 0, 1));
  } else if (recipe.prepare.detrend != Detrend::none) {
    const double mean = std::reduce(values.begin(), values.end()) / static_cast<double>(count);
    for (double& value : values) value -= mean;
  }
  return values;
}

std::optional<Ramp> Chain::lowpass() const {
  if (std::isnan(out.band.lowpass_hz)) return std::nullopt;
  return Ramp{out.band.lowpass_hz, out.band.lowpass_stop_hz};
}

bool Chain::knows_transducer() const {
  const Instrument& sensor = input.info.instrument;
  return input.info.level != Level::corrected &&
         (!sensor.poles_rad_s.empty() || (sensor.frequency_hz > 0 && sensor.damping > 0));
}

const Instrument* Chain::transducer() {
  if (!recipe.instrument.correct || input.info.level == Level::corrected) return nullptr;
  if (!knows_transducer()) {
    flag("unknown-transducer");
    return nullptr;
  }
  if (!lowpass()) {
    throw Error(
        "corners: correcting for the transducer amplifies high frequencies, so it needs a "
        "low-pass. Give one, or set instrument.correct = false.");
  }
  return &input.info.instrument;
}

void Chain::add_transients() {
  if (!(recipe.padding.transient_s > 0)) return;
  const std::size_t zeros = checked_length(std::round(recipe.padding.transient_s / out.dt_s));
  out.start_s = -static_cast<double>(zeros) * out.dt_s;
  out.acc_cm_s2 = extend(out.acc_cm_s2, zeros, zeros, Ends::zeros);
  if (!out.vel_cm_s.empty()) out.vel_cm_s = extend(out.vel_cm_s, zeros, zeros, Ends::zeros);
}

Output run_scheme(const Recipe& recipe, const Input& input) {
  const Scheme scheme = recipe.classic.scheme;
  Chain chain(recipe, input, scheme == Scheme::agram ? 200 : 50);
  if (scheme == Scheme::agram) {
    run_agram(chain);
  } else if (scheme == Scheme::caltech) {
    run_caltech(chain);
  } else {
    run_usc(chain);
  }
  return std::move(chain.out);
}

}  // namespace shakemill::schemes
