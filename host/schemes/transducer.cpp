// Instrument corrections, by differences and by transform.

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "host/schemes/chain.hpp"
#include "host/schemes/transform.hpp"

namespace shakemill::schemes {
namespace {

void divide_by_pendulum(Spectrum& spectrum, double bin_hz, const Instrument& pendulum) {
  for (std::size_t k = 0; k < spectrum.size(); ++k) {
    spectrum[k] *= pendulum_correction(pendulum, static_cast<int>(k) * bin_hz);
  }
}

void divide_by_poles(Spectrum& spectrum, double bin_hz, const Instrument& sensor,
                     double water_level_db) {
  Spectrum response(spectrum.size());
  double greatest = 0;
  for (std::size_t k = 0; k < spectrum.size(); ++k) {
    const std::complex<double> s(0, 2 * std::numbers::pi * bin_hz * static_cast<int>(k));
    std::complex<double> above = sensor.gain;
    std::complex<double> below = 1;
    for (const auto zero : sensor.zeros_rad_s) above *= s - zero;
    for (const auto pole : sensor.poles_rad_s) below *= s - pole;
    if (std::norm(below) > 0) response[k] = above * std::conj(below) / std::norm(below);
    greatest = std::max(greatest, std::norm(response[k]));
  }
  const double least = greatest * std::pow(10, -water_level_db / 10);
  for (std::size_t k = 0; k < spectrum.size(); ++k) {
    const double power = std::norm(response[k]);
    const double divisor = power >= least ? power : std::sqrt(power * least);
    spectrum[k] *= power > 0 ? std::conj(response[k]) / divisor : 0.0;
  }
}

/// The spectrum of every n-th sample, `length` in all: what lies above their Nyquist folds back.
void fold(Spectrum& spectrum, std::size_t length) {
  if (spectrum.size() < length / 2 + 1) spectrum.resize(length / 2 + 1);
  for (std::size_t k = length / 2; k < spectrum.size(); ++k) {
    spectrum[length - k] += std::conj(spectrum[k]);
  }
  spectrum.resize(length / 2 + 1);
}

}  // namespace

void correct_by_differences(Values& acc, double dt_s, const Instrument& pendulum) {
  const double per_radian = 1 / (2 * std::numbers::pi * pendulum.frequency_hz * dt_s);
  const Values x = acc;
  for (std::size_t i = 1; i + 1 < x.size(); ++i) {
    acc[i] += pendulum.damping * per_radian * (x[i + 1] - x[i - 1]) +
              per_radian * per_radian * (x[i - 1] - 2 * x[i] + x[i + 1]);
  }
}

Values correct_by_transform(const Chain& chain, std::span<const double> values, std::size_t factor,
                            const Instrument* transducer, double (*gain)(Ramp, double)) {
  const Ramp ramp_hz = chain.lowpass().value();
  const double dt_s = chain.out.dt_s;
  const std::size_t count = decimated_size(values.size(), factor);
  // Poles and zeros can act at long periods, where a mirror image would count as ground motion.
  const bool poles = transducer != nullptr && !transducer->poles_rad_s.empty();
  const double margin_s = std::max(5 / ramp_hz.width(), poles ? 0.25 * chain.duration_s : 0.5);
  const std::size_t margin = checked_length(std::ceil(margin_s / dt_s));
  const std::size_t length = kernels::fast_length(count + 2 * margin);
  const std::size_t fine_length = checked_length(static_cast<double>(length * factor));

  Spectrum spectrum = forward_transform(
      extend(values, margin * factor, fine_length - values.size() - margin * factor,
             poles ? Ends::zeros : Ends::mirrored),
      fine_length);
  const double bin_hz = 1 / (static_cast<double>(length) * dt_s);
  if (factor > 1) {
    const double last_bin = (ramp_hz.zero + ramp_hz.width()) / bin_hz;
    spectrum.resize(std::min(static_cast<std::size_t>(last_bin) + 1, length));
  }
  if (poles) {
    divide_by_poles(spectrum, bin_hz, *transducer, chain.recipe.instrument.water_level_db);
  } else if (transducer != nullptr) {
    divide_by_pendulum(spectrum, bin_hz, *transducer);
  }
  const double scale = 1 / static_cast<double>(fine_length);
  for (std::size_t k = 0; k < spectrum.size(); ++k) {
    spectrum[k] *= scale * gain(ramp_hz, static_cast<int>(k) * bin_hz);
  }
  if (factor > 1) fold(spectrum, length);
  kernels::AlignedVector<double> result(length);
  kernels::inverse_fft(spectrum.data(), result);
  return {result.begin() + margin, result.begin() + margin + count};
}

}  // namespace shakemill::schemes
