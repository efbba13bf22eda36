#pragma once

#include <span>

#include "host/pipeline/engine/corners.hpp"
#include "host/pipeline/engine/planner.hpp"
#include "kernels/motion.hpp"
#include "shakemill/result.hpp"

namespace shakemill::pipeline {

/// A back end's answer, with the plan that it answers.
struct Computed {
  PlannedRecord planned;
  kernels::RecordMotion motion;
};

/// `computed` is null when no decision is `ok`; its series are moved from. `snr` may be empty.
RecordResult assemble_result(const Recipe& recipe, const Recording& recording,
                             std::span<const Decision> decisions, std::span<const SnrOutcome> snr,
                             Computed* computed);

}  // namespace shakemill::pipeline
