#pragma once

#include <span>
#include <vector>

#include "kernels/plan.hpp"
#include "kernels/reference/spectrum.hpp"

namespace shakemill::kernels::reference {

/// Series on the whole output grid, 0 outside the channel's window.
struct Corrected {
  std::vector<double> acc;
  std::vector<double> vel;
  std::vector<double> dis;
  Spectrum spectrum;  ///< Of the acceleration, not yet divided by the input length.
};

Corrected correct(std::span<const Trace> traces, const RecordPlan& record,
                  const ChannelPlan& channel);

/// The oscillators' input at every step of the channel's response window.
std::vector<double> oscillator_input(const Corrected& corrected, const RecordPlan& record,
                                     const ChannelPlan& channel, std::size_t substeps);

std::vector<double> drift_ratios(std::span<const Trace> traces, const DriftPlan& plan);

}  // namespace shakemill::kernels::reference
