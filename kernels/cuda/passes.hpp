#pragma once

// The three calls of kernels::Block, for as many plans as fit a lane at once. Each throws
// PassTooLarge if they do not.

#include <span>
#include <vector>

#include "kernels/cuda/lane.hpp"
#include "kernels/cuda/traces.hpp"
#include "kernels/motion.hpp"
#include "kernels/plan.hpp"

namespace shakemill::kernels::cuda {

std::vector<std::vector<double>> spectrum_pass(Lane& lane, DeviceTraces& traces,
                                               std::span<const SpectrumPlan> plans);

std::vector<std::vector<double>> drift_pass(Lane& lane, DeviceTraces& traces,
                                            std::span<const DriftPlan> plans);

std::vector<RecordMotion> record_pass(Lane& lane, DeviceTraces& traces,
                                      std::span<const RecordPlan> plans);

}  // namespace shakemill::kernels::cuda
