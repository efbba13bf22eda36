#pragma once

#include <cstddef>

#include "kernels/plan.hpp"
#include "shakemill/recipe.hpp"

namespace shakemill::pipeline {

/// How long a transfer rings: the zeros that a transform needs so that its ends do not meet.
double ringing_s(const kernels::Transfer& transfer);

/// The transform of one record. Lengths come from the record alone, never from its neighbours.
struct TransformGrid {
  std::size_t input_length = 0;
  std::size_t output_length = 0;
  std::size_t lead = 0;  ///< Zeros before the record, on the input grid; a whole number on both.
};

/// For `samples` of the record, `lead_s` before them and `padding_s` in all. Throws Error with the
/// reason when it would pass the limits.
TransformGrid choose_grid(const Recipe& recipe, std::size_t samples, double dt_s, double lead_s,
                          double padding_s);

}  // namespace shakemill::pipeline
