#pragma once

// The steps that every classic chain is built from.

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "host/support/interpolate.hpp"

namespace shakemill::schemes {

using Values = std::vector<double>;

/// What a filter finds beyond the ends of a series. A mirror does not repeat the end sample.
enum class Ends : std::uint8_t { zeros, mirrored };

/// Throws Error unless a series of this length is within the limits.
std::size_t checked_length(double samples);

/// Straight lines through evenly spaced values, read `count` times at steps of `step` samples.
Values interpolate_even(std::span<const double> values, double step, std::size_t count);

/// The series with `before` and `after` more values at its ends.
Values extend(std::span<const double> values, std::size_t before, std::size_t after, Ends ends);

/// `count` sums of the weights times the values that start at every `stride`-th sample. The values
/// must reach that far.
Values weighted_sums(std::span<const double> values, std::span<const double> weights,
                     std::size_t stride, std::size_t count);

/// The same with an odd number of weights centred on those samples, whatever the series' length.
Values convolve(std::span<const double> values, std::span<const double> weights, Ends ends,
                std::size_t stride, std::size_t count);

/// How many samples remain when the first and every `stride`-th are kept.
constexpr std::size_t decimated_size(std::size_t size, std::size_t stride) {
  return (size + stride - 1) / stride;
}

Values decimate(std::span<const double> values, std::size_t stride);

/// Trapezoids from zero.
Values integrate(std::span<const double> values, double dt_s);

/// Displacement from zero, exact for an acceleration of straight segments.
Values integrate_exactly(std::span<const double> acc, std::span<const double> vel, double dt_s);

/// Central differences, and one-sided ones at the ends.
Values differentiate(std::span<const double> values, double dt_s);

void subtract(Values& from, std::span<const double> values);

/// Solves matrix * x = right, with the matrix in rows. Empty if it is singular.
Values solve(Values matrix, Values right);

/// Coefficients of t^0 ... t^last_power, those under `first_power` held at zero, that minimise the
/// squared misfit integrated by trapezoids. t is in seconds from the first value.
/// The degree is 6 at most.
Values fit_polynomial(std::span<const double> values, double dt_s, std::size_t first_power,
                      std::size_t last_power);

/// Subtracts such a polynomial, whose t = 0 lies `origin_s` after the first value.
void subtract_polynomial(Values& values, double dt_s, std::span<const double> coefficients,
                         double origin_s = 0);

}  // namespace shakemill::schemes
