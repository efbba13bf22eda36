#pragma once

#include <vector>

#include "kernels/motion.hpp"
#include "kernels/plan.hpp"
#include "kernels/reference/correct.hpp"

namespace shakemill::kernels::reference {

/// Peaks, integrals and durations.
ChannelMotion measure_series(const Corrected& corrected, const ChannelPlan& channel, double dt_s);

/// Positions count steps of the input. `displacement` gets u at every step, unless it is null.
OscillatorPeaks oscillate(const std::vector<double>& input, double step_s,
                          const Oscillator& oscillator, std::vector<double>* displacement);

/// The three absolute values at the input's last step.
OscillatorPeaks final_response(const std::vector<double>& input, double step_s,
                               const Oscillator& oscillator);

/// Every sample at every angle. The two series have one length.
RotD rotate(const std::vector<double>& first, const std::vector<double>& second);

}  // namespace shakemill::kernels::reference
