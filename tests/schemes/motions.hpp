#pragma once

// Known motions, and ways to pass them through a scheme.

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "host/schemes/scheme.hpp"
#include "shakemill/recipe.hpp"

namespace shakemill::test {

inline constexpr double two_pi = 2 * std::numbers::pi;

using Values = std::vector<double>;
using Signal = std::function<double(double time_s)>;

/// Both ends are included.
inline Values sampled(const Signal& signal, double duration_s, double dt_s) {
  Values values(std::lround(duration_s / dt_s) + 1);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = signal(static_cast<double>(i) * dt_s);
  return values;
}

/// A sine under a Gaussian bell as a displacement, so that its derivatives are known exactly.
struct Wavelet {
  double frequency_hz;
  double centre_s;
  double width_s;
  double height_cm = 1;

  /// The displacement differentiated `order` times, by the recurrence of Hermite's polynomials.
  [[nodiscard]] double derivative(int order, double time_s) const {
    const double t = time_s - centre_s;
    const double curvature = -1 / (width_s * width_s);
    const std::complex<double> slope(curvature * t, two_pi * frequency_hz);
    std::complex<double> earlier = 0;
    std::complex<double> factor = 1;
    for (int n = 0; n < order; ++n) {
      earlier = std::exchange(factor, slope * factor + n * curvature * earlier);
    }
    const std::complex<double> exponent(0.5 * curvature * t * t, two_pi * frequency_hz * t);
    return height_cm * (factor * std::exp(exponent)).imag();
  }

  /// The ground acceleration under a pendulum whose reading is the wavelet's second derivative.
  [[nodiscard]] double driving(const Instrument& pendulum, double time_s, int order = 2) const {
    const double omega = two_pi * pendulum.frequency_hz;
    return derivative(order, time_s) +
           2 * pendulum.damping / omega * derivative(order + 1, time_s) +
           derivative(order + 2, time_s) / (omega * omega);
  }
};

template <class Series>
double peak(const Series& values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

/// The largest difference from a signal, over the signal's peak.
inline double misfit(const Values& values, double dt_s, const Signal& truth, double start_s = 0) {
  double worst = 0;
  double largest = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double expected = truth(start_s + static_cast<double>(i) * dt_s);
    worst = std::max(worst, std::abs(values[i] - expected));
    largest = std::max(largest, std::abs(expected));
  }
  return worst / largest;
}

inline bool has(const std::vector<std::string>& flags, const std::string& flag) {
  return std::ranges::count(flags, flag) > 0;
}

/// A channel for a scheme, with the recipe's own corners.
struct Trace {
  Values acc_cm_s2;
  double dt_s = missing;
  Instrument instrument;
  Values times_s;
  Level level = Level::uncorrected;
  std::function<double(double, double)> noise_cm_s;

  [[nodiscard]] schemes::Output through(const std::string& name,
                                        const std::vector<std::string>& settings = {}) const {
    const Recipe recipe = load_recipe(name, settings);
    const auto pass = [](const Corner& c) {
      return c.rule == CornerRule::fixed ? c.pass_hz : missing;
    };
    const Recipe::Filter& filter = recipe.filter;
    const ChannelInfo info{.level = level, .dt_s = dt_s, .instrument = instrument};
    const schemes::Band band{pass(filter.highpass), filter.highpass.stop_hz, pass(filter.lowpass),
                             filter.lowpass.stop_hz};
    return schemes::run_scheme(recipe, {info, acc_cm_s2, times_s, band, noise_cm_s});
  }
};

}  // namespace shakemill::test
