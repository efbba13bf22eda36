#include "host/pipeline/synth/waveform.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace shakemill::pipeline::synthetic {
namespace {

/// The envelope t exp(-t / rise) from an arrival on, scaled so that unit white noise under it has a
/// given Fourier amplitude.
class WaveTrain {
 public:
  WaveTrain(double wait_s, double rise_s, double fourier_cm_s, double dt_s)
      : steps_(-std::round(wait_s / dt_s)),
        decay_(std::exp(-dt_s / rise_s)),
        height_(2 * fourier_cm_s * std::sqrt(dt_s / (rise_s * rise_s * rise_s))) {}

  double next() {
    if (++steps_ <= 0) return 0;
    height_ = std::max(height_ * decay_, 1e-30);  // Denormal numbers are slow.
    return steps_ * height_;
  }

 private:
  double steps_;
  double decay_;
  double height_;
};

class OnePole {
 public:
  OnePole(double corner_hz, double dt_s)
      : weight_(1 - std::exp(-2 * std::numbers::pi * corner_hz * dt_s)) {}

  double lowpass(double input) { return state_ += weight_ * (input - state_); }

  double highpass(double input) {
    const double before = state_;
    return input - (before + lowpass(input)) / 2;
  }

 private:
  double weight_;
  double state_ = 0;
};

/// A band-pass with a gain of 1 at its centre and 20 % damping.
class Resonance {
 public:
  Resonance(double centre_hz, double dt_s) {
    const double angle = 2 * std::numbers::pi * std::min(centre_hz * dt_s, 0.4);
    const double width = 0.2 * std::sin(angle);
    gain_ = width / (1 + width);
    feedback_ = {2 * std::cos(angle) / (1 + width), (width - 1) / (1 + width)};
  }

  double bandpass(double input) {
    const double output = gain_ * input + state_[0];
    state_ = {state_[1] + feedback_[0] * output, feedback_[1] * output - gain_ * input};
    return output;
  }

 private:
  double gain_;
  std::array<double, 2> feedback_{};
  std::array<double, 2> state_{};
};

void add_waves(std::vector<double>& acc_cm_s2, const Scenario& scenario, bool vertical,
               Random& random) {
  const double dt_s = 1.0 / scenario.rate_hz;
  const double s_wait_s = scenario.s_arrival_s - scenario.p_arrival_s;
  const double s_cm_s = scenario.plateau_cm_s * (vertical ? 0.6 : 1) * random.uniform(1.2, 1.8);
  const double p_cm_s = scenario.plateau_cm_s * (vertical ? 0.4 : 0.2);
  const double rise_s = 0.35 * scenario.shaking_s;
  WaveTrain p_waves(0, 0.6 * rise_s, p_cm_s, dt_s);
  WaveTrain s_waves(s_wait_s, rise_s, s_cm_s, dt_s);
  WaveTrain coda(s_wait_s, 2.5 * rise_s, 0.15 * s_cm_s, dt_s);

  // Two high-passes make the omega-squared source; three low-passes follow exp(-pi f t*).
  const OnePole at_corner(scenario.corner_hz, dt_s);
  const OnePole at_cutoff(1 / (std::numbers::pi * scenario.t_star_s), dt_s);
  std::array source{at_corner, at_corner};
  std::array attenuation{at_cutoff, at_cutoff, at_cutoff};
  Resonance soil(scenario.site_hz * (vertical ? 1.8 : 1), dt_s);

  const auto samples = std::ssize(acc_cm_s2);
  for (auto i = std::lround(scenario.p_arrival_s / dt_s); i < samples; ++i) {
    double value = random.normal() * (p_waves.next() + s_waves.next() + coda.next());
    for (OnePole& pole : source) value = pole.highpass(value);
    for (OnePole& pole : attenuation) value = pole.lowpass(value);
    value += 1.5 * soil.bandpass(value);
    if (i >= 0) acc_cm_s2[i] += value;
  }
}

}  // namespace

std::vector<double> simulate_component(const Scenario& scenario, bool vertical, Random& random) {
  std::vector<double> acc_cm_s2(static_cast<std::size_t>(scenario.duration_s) * scenario.rate_hz);
  OnePole drift(0.05, 1.0 / scenario.rate_hz);  // Sensors are noisier at long periods.
  for (double& value : acc_cm_s2) {
    const double white = scenario.noise_cm_s2 * random.normal();
    value = white + 3 * drift.lowpass(white);
  }
  if (scenario.plateau_cm_s > 0) add_waves(acc_cm_s2, scenario, vertical, random);
  return acc_cm_s2;
}

}  // namespace shakemill::pipeline::synthetic
