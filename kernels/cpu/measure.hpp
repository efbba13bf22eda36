#pragma once

#include "kernels/cpu/correct.hpp"
#include "kernels/motion.hpp"

namespace shakemill::kernels::cpu {

/// Peaks, integrals and durations.
ChannelMotion measure_series(const Corrected& corrected, const ChannelPlan& channel, double dt_s);

}  // namespace shakemill::kernels::cpu
