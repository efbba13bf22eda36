#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/pipeline/engine/noise.hpp"
#include "host/pipeline/engine/recording.hpp"
#include "kernels/plan.hpp"
#include "shakemill/recipe.hpp"
#include "shakemill/result.hpp"

namespace shakemill::pipeline {

/// The smoothed spectrum of a detrended, tapered window, on the grid of snr_frequencies_hz.
kernels::SpectrumPlan plan_window_spectrum(const Recording::Component& component,
                                           kernels::Window window, bool shaking_at_once,
                                           double bandwidth);

/// Amplitudes over the root of the window's duration, less what its tapers take away. Frequencies
/// of under one cycle in the window become missing.
std::vector<double> per_root_second(std::vector<double> amplitudes,
                                    const kernels::SpectrumPlan& plan);

/// What to compute for a channel's signal-to-noise ratio.
struct SnrPlan {
  std::string noise_source;
  kernels::SpectrumPlan signal;
  std::optional<kernels::SpectrumPlan> noise;  ///< Where the noise is a window of the record.
};

/// Throws Error with the reason if the record lacks the noise that the recipe names.
SnrPlan plan_snr(const Recipe::Snr& options, const NoiseModel* model, const Timeline& timeline,
                 const Recording::Component& component);

/// `noise` is the answer to the plan's noise spectrum, if it has one.
SignalAndNoise signal_and_noise(const Recipe::Snr& options, const NoiseModel* model,
                                const Recording::Component& component, const SnrPlan& plan,
                                std::vector<double> signal, std::vector<double> noise);

/// Frequencies of the grid between which the ratio never falls under the cutoff.
struct SignalBand {
  double lowest_hz;
  double highest_hz;
  std::string lower_limit;  ///< "snr", or what else ended it.
  std::string upper_limit;
};

/// The widest such band. Throws Error with the reason if it is under two octaves.
SignalBand widest_band(const SignalAndNoise& curves, double cutoff);

}  // namespace shakemill::pipeline
