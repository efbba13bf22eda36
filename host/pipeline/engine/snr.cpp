#include "host/pipeline/engine/snr.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/pipeline/engine/grids.hpp"
#include "kernels/fftw.hpp"
#include "shakemill/error.hpp"

namespace shakemill::pipeline {
namespace {

constexpr std::size_t fewest_window_samples = 16;

/// Narrower bands turn up by chance in noise, and are of no use for response spectra.
constexpr double least_band_ratio = 3.9;

/// Film scanned at 600 dots per inch, at 1.8 cm per g and 1 cm per s.
constexpr double film_step_cm_s2 = 2.3;
constexpr double film_dt_s = 0.0042;

kernels::Window window_between(const Recording::Component& component, double from_s, double to_s) {
  const std::size_t first = component.waveform->samples_in(from_s - component.offset_s);
  const std::size_t end = component.waveform->samples_in(to_s - component.offset_s);
  return {first, end - std::min(first, end)};
}

/// The level of rounding to the instrument's resolution.
double rounding_level(const Recording::Component& component) {
  const Instrument& instrument = component.info().instrument;
  const double dt_s = component.waveform->dt_s();
  if (!instrument.analogue)
    return white_noise_level(component.waveform->resolution_cm_s2() / std::sqrt(12), dt_s);
  const double point_s =
      component.waveform->duration_s() / static_cast<double>(component.channel->samples.size());
  return white_noise_level(std::fmax(instrument.resolution_cm_s2, film_step_cm_s2) / std::sqrt(12),
                           std::max(point_s, film_dt_s));
}

/// A short window cannot measure long periods. Down to 0.1 Hz the noise is then taken to rise as
/// 1 / f, which is steeper than a sensor's own.
void extend_to_long_periods(std::vector<double>& noise) {
  const std::vector<double>& frequencies_hz = snr_frequencies_hz();
  const auto known = static_cast<std::size_t>(
      std::ranges::find_if(noise, [](double level) { return level >= 0; }) - noise.begin());
  for (std::size_t j = 0; j < known && known < noise.size(); ++j) {
    if (frequencies_hz[j] >= 0.1)
      noise[j] = noise[known] * frequencies_hz[known] / frequencies_hz[j];
  }
}

std::string choose_noise_source(const Recipe::Snr& options, const NoiseModel* model,
                                bool has_pre_event, bool has_coda) {
  switch (options.noise) {
    case NoiseSource::file:
      return model->source();
    case NoiseSource::white:
      return "white";
    case NoiseSource::coda:
      return "coda";
    case NoiseSource::pre_event:
      if (!has_pre_event)
        throw Error(
            "no noise: there is no quiet before the shaking; set snr.noise to auto, coda or a "
            "level");
      return "pre-event";
    case NoiseSource::automatic:
      break;
  }
  if (has_pre_event) return "pre-event";
  return has_coda ? "coda" : "white";
}

}  // namespace

kernels::SpectrumPlan plan_window_spectrum(const Recording::Component& component,
                                           kernels::Window window, bool shaking_at_once,
                                           double bandwidth) {
  const Waveform& waveform = *component.waveform;
  const Line line = waveform.fit_line(window);
  const std::size_t taper = window.count / 20;
  // Zeros interpolate a short window's few bins, so that its lowest bands are not empty.
  const std::size_t length =
      kernels::fast_length(std::max(window.count, std::min<std::size_t>(2 * window.count, 4096)));
  return {
      .segment = {.trace = component.trace,
                  .window = window,
                  .intercept = line.intercept,
                  .slope = line.slope,
                  .taper_front = shaking_at_once ? std::min(taper, waveform.samples_in(1)) : taper,
                  .taper_back = taper},
      .dt_s = waveform.dt_s(),
      .length = length,
      .smoothing = smoothing_for(snr_points_per_decade, bandwidth, length, waveform.dt_s(),
                                 0.5 / waveform.dt_s())};
}

std::vector<double> per_root_second(std::vector<double> amplitudes,
                                    const kernels::SpectrumPlan& plan) {
  const kernels::Segment& segment = plan.segment;
  const double duration_s = plan.dt_s * static_cast<double>(segment.window.count);
  // A half cosine passes 3/8 of the power.
  const double effective_s =
      duration_s -
      0.625 * plan.dt_s * static_cast<double>(segment.taper_front + segment.taper_back);
  const double scale = 1 / std::sqrt(effective_s);
  const std::vector<double>& frequencies_hz = snr_frequencies_hz();
  for (std::size_t j = 0; j < amplitudes.size(); ++j) {
    amplitudes[j] = frequencies_hz[j] * duration_s >= 1 ? amplitudes[j] * scale : missing;
  }
  return amplitudes;
}

SnrPlan plan_snr(const Recipe::Snr& options, const NoiseModel* model, const Timeline& timeline,
                 const Recording::Component& component) {
  const kernels::Window pre_event = window_between(component, 0, timeline.split_s());
  const bool has_pre_event =
      pre_event.count >= std::max(fewest_window_samples, component.waveform->samples_in(1));
  // A channel that stops early ends in the shaking, however quiet the others' ends are.
  const bool has_coda =
      timeline.quiet_coda &&
      component.offset_s + component.waveform->duration_s() >= 0.95 * timeline.duration_s;
  SnrPlan plan{.noise_source = choose_noise_source(options, model, has_pre_event, has_coda)};

  const bool coda = plan.noise_source == "coda";
  const double end_s =
      coda ? std::min(timeline.signal_end_s, timeline.coda_start_s) : timeline.signal_end_s;
  const auto spectrum_of = [&](kernels::Window window, bool signal) {
    if (window.count < fewest_window_samples) {
      throw Error(fmt::format(
          "too short: its {} window holds {} samples; give corners with --highpass and --lowpass",
          signal ? "signal" : "noise", window.count));
    }
    return plan_window_spectrum(component, window, signal, options.bandwidth);
  };
  plan.signal = spectrum_of(window_between(component, timeline.split_s(), end_s), true);
  if (plan.noise_source == "pre-event") plan.noise = spectrum_of(pre_event, false);
  if (coda) {
    const std::size_t size = component.waveform->size();
    plan.noise = spectrum_of({size - size / 5, size / 5}, false);
  }
  return plan;
}

SignalAndNoise signal_and_noise(const Recipe::Snr& options, const NoiseModel* model,
                                const Recording::Component& component, const SnrPlan& plan,
                                std::vector<double> signal, std::vector<double> noise) {
  SignalAndNoise curves{.noise_source = plan.noise_source,
                        .signal = per_root_second(std::move(signal), plan.signal)};
  if (plan.noise) {
    curves.noise = per_root_second(std::move(noise), *plan.noise);
    extend_to_long_periods(curves.noise);
    // A flat window, of padding or of too few counts, hides noise as large as the rounding.
    if (std::ranges::none_of(curves.noise, [](double level) { return level > 0; })) {
      curves.noise.assign(curves.signal.size(), rounding_level(component));
      curves.noise_source = "white";
    }
  } else if (options.noise == NoiseSource::file) {
    const double duration_s =
        plan.signal.dt_s * static_cast<double>(plan.signal.segment.window.count);
    for (const double frequency_hz : snr_frequencies_hz()) {
      curves.noise.push_back(model->amplitude_cm_s(frequency_hz, duration_s) /
                             std::sqrt(duration_s));
    }
  } else {
    const bool stated = options.noise == NoiseSource::white && options.white_cm_s2 > 0;
    curves.noise.assign(curves.signal.size(),
                        stated ? white_noise_level(options.white_cm_s2, plan.signal.dt_s)
                               : rounding_level(component));
  }
  return curves;
}

SignalBand widest_band(const SignalAndNoise& curves, double cutoff) {
  const std::vector<double>& frequencies_hz = snr_frequencies_hz();
  kernels::Window widest;
  std::size_t run = 0;
  double best_ratio = 0;
  for (std::size_t j = 0; j < frequencies_hz.size(); ++j) {
    run = curves.signal[j] > 0 && curves.signal[j] >= cutoff * curves.noise[j] ? run + 1 : 0;
    if (run > widest.count) widest = {j + 1 - run, run};
    best_ratio = std::fmax(best_ratio, curves.signal[j] / curves.noise[j]);
  }
  if (widest.count == 0) {
    throw Error(fmt::format(
        "low snr: the signal is at most {:.2g} times the {} noise, and snr.cutoff is {:g}",
        best_ratio, curves.noise_source, cutoff));
  }
  SignalBand band{frequencies_hz[widest.first], frequencies_hz[widest.end() - 1], "snr", "snr"};
  if (band.highest_hz < least_band_ratio * band.lowest_hz) {
    throw Error(
        fmt::format("low snr: the signal is {:g} times the {} noise only from {:g} to {:g} Hz, "
                    "under two octaves",
                    cutoff, curves.noise_source, band.lowest_hz, band.highest_hz));
  }
  if (widest.first == 0 || std::isnan(curves.signal[widest.first - 1])) {
    band.lower_limit = "signal-window";
  } else if (std::isnan(curves.noise[widest.first - 1])) {
    band.lower_limit = "noise-window";
  }
  if (widest.end() == frequencies_hz.size() || std::isnan(curves.signal[widest.end()]))
    band.upper_limit = "nyquist";
  return band;
}

}  // namespace shakemill::pipeline
