#pragma once

#include <memory>
#include <span>
#include <vector>

#include "kernels/cpu/bin_loops.hpp"
#include "kernels/fftw.hpp"
#include "kernels/plan.hpp"

namespace shakemill::kernels::cpu {

/// The bins' moduli, followed by zeros up to a whole vector, as `smooth` needs them.
void take_amplitudes(std::span<const Bin> bins, AlignedVector<float>& amplitudes);

/// One value per band, times `scale`.
std::vector<double> smooth(const std::shared_ptr<const Smoothing>& smoothing,
                           const AlignedVector<float>& amplitudes, double scale);

}  // namespace shakemill::kernels::cpu
