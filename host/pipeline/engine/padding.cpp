#include "host/pipeline/engine/padding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>

#include "host/support/limits.hpp"
#include "kernels/fftw.hpp"
#include "shakemill/error.hpp"

namespace shakemill::pipeline {
namespace {

double edge_ringing_s(const kernels::Edge& edge) {
  const double width_hz = std::abs(edge.pass_hz - edge.stop_hz);
  switch (edge.shape) {
    case kernels::Edge::Shape::butterworth:
      // Converse and Brady's rule, which is too short for the slow decay of the lowest orders.
      return 1.5 * std::max(edge.order * edge.passes, 4) / edge.pass_hz;
    case kernels::Edge::Shape::cosine:
      return 8 / width_hz;
    case kernels::Edge::Shape::ormsby:
      return 48 / width_hz;  // Its kinks make it decay as 1 / t^2, not 1 / t^3.
    case kernels::Edge::Shape::none:
      break;
  }
  return 0;
}

struct Fraction {
  std::size_t output = 1;
  std::size_t input = 1;
};

/// The output's rate over the input's, if it is a fraction of small numbers.
std::optional<Fraction> as_fraction(double ratio) {
  for (std::size_t input = 1; input <= 1000; ++input) {
    const double output = ratio * static_cast<double>(input);
    if (std::round(output) >= 1 && std::abs(output - std::round(output)) <= 1e-9 * output) {
      return Fraction{static_cast<std::size_t>(std::round(output)), input};
    }
  }
  return std::nullopt;
}

}  // namespace

double ringing_s(const kernels::Transfer& transfer) {
  constexpr double least_s = 2;  // For the instrument, a delay and the cut at a new rate.
  return std::max({edge_ringing_s(transfer.highpass), edge_ringing_s(transfer.lowpass), least_s});
}

TransformGrid choose_grid(const Recipe& recipe, std::size_t samples, double dt_s, double lead_s,
                          double padding_s) {
  const double ratio = std::isnan(recipe.output.rate_hz) ? 1 : recipe.output.rate_hz * dt_s;
  double zeros = std::ceil(padding_s / dt_s);
  if (recipe.padding.rule == PaddingRule::double_power_of_two) {
    zeros = std::max(zeros, static_cast<double>(2 * std::bit_ceil(samples) - samples));
  }
  const double needed = static_cast<double>(samples) + std::ceil(zeros * recipe.padding.factor);
  if (!(needed * std::max(ratio, 1.0) <= limits::padded_samples)) {
    throw Error(
        fmt::format("too long: with its padding it needs {:.0f} samples, and the limit is {}; "
                    "raise the high-pass, widen "
                    "the ramps or lower the rate",
                    needed * std::max(ratio, 1.0), limits::padded_samples));
  }

  const std::optional<Fraction> exact = as_fraction(ratio);
  const std::size_t unit = exact ? exact->input : 1;
  const auto lead =
      static_cast<std::size_t>(std::ceil(lead_s / dt_s / static_cast<double>(unit))) * unit;
  const std::size_t tail = static_cast<std::size_t>(std::ceil((padding_s - lead_s) / dt_s)) + unit;
  const std::size_t units = kernels::fast_length(
      (std::max(static_cast<std::size_t>(needed), lead + samples + tail) + unit - 1) / unit);
  if (exact) return {units * unit, units * exact->output, lead};
  // The nearest rate that a transform can reach, off by one part in its length at most.
  const auto half = static_cast<std::size_t>(std::round(static_cast<double>(units) * ratio / 2));
  return {units, 2 * std::max<std::size_t>(half, 1), lead};
}

}  // namespace shakemill::pipeline
