// USC's Volume II (Trifunac and Lee 1979; Lee and Trifunac 1990; Lee 2002).

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <complex>

#include "host/schemes/chain.hpp"
#include "host/schemes/transform.hpp"
#include "shakemill/error.hpp"

namespace shakemill::schemes {
namespace {

constexpr double usc_rate_hz = 200;

Values usc_lowpass_and_correct(Chain& chain) {
  const Instrument* transducer = chain.transducer();
  const std::optional<Ramp> lowpass = chain.lowpass();
  if (!lowpass) return chain.interpolated(1);
  // Samples that already fall on a multiple of the output rate would only lose by interpolation.
  const double ratio = chain.out.dt_s / chain.input.info.dt_s;
  const bool on_grid = chain.times_s.empty() && std::abs(ratio - std::round(ratio)) < 1e-6 * ratio;
  const std::size_t factor =
      chain.factor_for(on_grid ? 0 : std::max(usc_rate_hz, 2 / chain.out.dt_s));
  chain.needs_seconds(1 / lowpass->width());
  const bool pendulum = transducer != nullptr && transducer->poles_rad_s.empty();
  Values acc = correct_by_transform(chain, chain.interpolated(factor), factor,
                                    pendulum ? nullptr : transducer, ripple_free_gain);
  if (pendulum) correct_by_differences(acc, chain.out.dt_s, *transducer);
  return acc;
}

/// Fourier amplitudes as the root mean square over a third of an octave on each side.
class SmoothSpectrum {
 public:
  SmoothSpectrum(const Values& acc, double dt_s) {
    const std::size_t length = kernels::fast_length(2 * acc.size());
    bin_hz_ = 1 / (static_cast<double>(length) * dt_s);
    sums_.push_back(0);
    for (const auto bin : forward_transform(acc, length)) {
      sums_.push_back(sums_.back() + std::norm(bin) * dt_s * dt_s);
    }
  }

  [[nodiscard]] double amplitude_cm_s(double frequency_hz) const {
    const double bin = frequency_hz / bin_hz_;
    const auto first = static_cast<std::size_t>(std::max(1.0, std::round(bin / 1.26)));
    const auto last = static_cast<std::size_t>(std::round(bin * 1.26));
    const std::size_t end = std::min(std::max(first, last) + 1, sums_.size() - 1);
    return std::sqrt((sums_[end] - sums_[first]) / static_cast<double>(end - first));
  }

 private:
  double bin_hz_;
  Values sums_;  ///< Of the power in the bins before each.
};

/// Goes down from the frequency where the record stands highest above the noise. Coming up from
/// below would stop at the first chance excess of the noise over its own average.
void raise_highpass_above_noise(Chain& chain) {
  constexpr double steps_per_decade = 40;
  Output& out = chain.out;
  const double wanted = chain.recipe.classic.noise_ratio;
  const SmoothSpectrum spectrum(out.acc_cm_s2, out.dt_s);
  const double top_hz = 0.5 * std::fmin(out.band.lowpass_hz, 0.5 / out.dt_s);
  const auto frequency_hz = [&out](std::size_t step) {
    return out.band.highpass_hz * std::pow(10, static_cast<double>(step) / steps_per_decade);
  };
  Values ratios;  // NaN where the noise is not known, which then sets no limit.
  std::size_t best = 0;
  for (std::size_t step = 0; step == 0 || frequency_hz(step) <= top_hz; ++step) {
    ratios.push_back(spectrum.amplitude_cm_s(frequency_hz(step)) /
                     chain.input.noise_cm_s(frequency_hz(step), chain.duration_s));
    if (ratios[step] > ratios[best] || std::isnan(ratios[best])) best = step;
  }
  if (std::isnan(ratios[best])) return chain.flag("no-noise-spectrum");
  if (ratios[best] <= wanted) {
    throw Error(
        fmt::format("low snr: the spectrum reaches only {:.2g} times the noise, and "
                    "classic.noise_ratio is {:g}",
                    ratios[best], wanted));
  }
  while (best > 0 && !(ratios[best - 1] <= wanted)) --best;
  if (best == 0) return;
  const double raised_hz = frequency_hz(best);
  out.band.highpass_stop_hz *= raised_hz / out.band.highpass_hz;
  out.band.highpass_hz = raised_hz;
  out.highpass_limit = "noise";
}

void settle_highpass(Chain& chain) {
  Band& band = chain.out.band;
  if (std::isnan(band.highpass_stop_hz)) band.highpass_stop_hz = 0.4 * band.highpass_hz;
  if (!std::isnan(chain.recipe.classic.noise_ratio)) {
    if (chain.input.noise_cm_s) {
      raise_highpass_above_noise(chain);
    } else {
      chain.flag("no-noise-spectrum");
    }
  }
  chain.needs_seconds(1 / (band.highpass_hz - band.highpass_stop_hz));
}

}  // namespace

void run_usc(Chain& chain) {
  Output& out = chain.out;
  out.acc_cm_s2 = usc_lowpass_and_correct(chain);
  const bool highpass = !std::isnan(out.band.highpass_hz);
  if (highpass) settle_highpass(chain);
  chain.add_transients();
  const Ramp ramp = Ramp{out.band.highpass_stop_hz, out.band.highpass_hz}.times(out.dt_s);

  if (highpass) subtract(out.acc_cm_s2, multirate_long_periods(out.acc_cm_s2, ramp));
  integrate_with_baseline(chain);
  if (highpass) remove_from_velocity(out, multirate_long_periods(out.vel_cm_s, ramp));
  out.dis_cm = integrate_exactly(out.acc_cm_s2, out.vel_cm_s, out.dt_s);
  if (highpass && chain.recipe.classic.filter_displacement) {
    subtract(out.dis_cm, multirate_long_periods(out.dis_cm, ramp));
  }
}

}  // namespace shakemill::schemes
