#pragma once

#include <cstdint>

#include "shakemill/record.hpp"

namespace shakemill {

/// `fourier` is the engine's own correction; the others are time-domain chains run on the host.
enum class Scheme : std::uint8_t { fourier, agram, caltech, usc };

/// How AGRAM applies its low-pass and instrument correction.
enum class Hifric : std::uint8_t { operators, fft };

/// `constant` zeroes the final velocity; `constant_early` does so before the decimation.
enum class AccelerationBaseline : std::uint8_t { none, line, constant, constant_early };

/// The parabolas are Boyce's, added to acceleration, with the initial velocity zero or free.
enum class VelocityBaseline : std::uint8_t { none, line, constant, parabola, parabola_free };

/// Choices of the classic time-domain schemes, one member per key of `[classic]`; docs/classic.md
/// says what each means.
struct ClassicOptions {
  Scheme scheme = Scheme::fourier;
  Hifric hifric = Hifric::operators;
  AccelerationBaseline acceleration_baseline = AccelerationBaseline::none;
  VelocityBaseline velocity_baseline = VelocityBaseline::none;
  double fit_start_s = 0;                     ///< Of the window in which the velocity is fitted.
  double fit_end_s = missing;                 ///< Missing (`end`): the last sample.
  double acceleration_highpass_hz = missing;  ///< Caltech's first ramp ends here, or `none`.
  bool filter_displacement = true;
  double noise_ratio = missing;  ///< USC raises its high-pass to this signal / noise, or `none`.
};

}  // namespace shakemill
