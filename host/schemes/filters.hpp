#pragma once

// Filters of the classic chains. Frequencies are in cycles per sample unless a name says Hz.

#include <cstddef>
#include <span>

#include "host/schemes/steps.hpp"

namespace shakemill::schemes {

/// A low-pass response: flat up to `flat`, and zero from `zero`.
struct Ramp {
  double flat;
  double zero;

  [[nodiscard]] double width() const { return zero - flat; }
  [[nodiscard]] Ramp times(double dt_s) const { return {flat * dt_s, zero * dt_s}; }
};

/// Ormsby's weights for a straight ramp, cut to the series' length and scaled to sum to 1.
Values ormsby_weights(Ramp ramp, std::size_t series_length);

/// Half a cosine across the ramp.
double cosine_gain(Ramp ramp, double frequency);

/// The response of a sinc under a Gaussian window. It is an error function, so it falls without
/// any ripple: to 0.999 at the start of the ramp and to 0.001 at its end.
double ripple_free_gain(Ramp ramp, double frequency);

/// The weights that have that response.
Values ripple_free_weights(Ramp ramp);

/// Raugh's operators: the series low-passed by `cosine_gain`, and its two derivatives per sample.
struct Operators {
  Values smooth;
  Values slope;
  Values curvature;
};

/// Weights on each side of an operator's centre: 30 for AGRAM's own ramp.
double operator_reach(Ramp ramp);

/// Fits the operators by weighted least squares.
Operators design_operators(Ramp ramp);

/// A recursive Butterworth high-pass, run forward and then backward, each time from rest.
void highpass_both_ways(Values& values, double corner, int order);

/// Caltech's long-period part of a series of `size` values, from every `stride`-th of them:
/// Ormsby-filtered, and joined by straight lines.
Values ormsby_long_periods(std::span<const double> coarse, std::size_t stride, std::size_t size,
                           Ramp ramp, Ends ends);

/// USC's: decimated, filtered and interpolated, all by ripple-free filters, with mirrored ends.
Values multirate_long_periods(std::span<const double> values, Ramp ramp);

}  // namespace shakemill::schemes
