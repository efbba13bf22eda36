#pragma once

#include <complex>
#include <cstddef>
#include <span>
#include <vector>

#include "kernels/plan.hpp"

namespace shakemill::kernels::reference {

using Spectrum = std::vector<std::complex<double>>;

/// The segment's values, at `position` in a series of `length` zeros.
std::vector<double> lay_out(std::span<const Trace> traces, const Segment& segment,
                            std::size_t position, std::size_t length);

Spectrum transform(const std::vector<double>& series);

/// The series of `length`, times `scale`. Absent bins are 0; the first and last must be real.
std::vector<double> transform_back(const Spectrum& spectrum, std::size_t length, double scale);

double edge_gain(const Edge& edge, bool highpass, double frequency_hz, double warp_dt_s);

std::complex<double> transfer_at(const Transfer& transfer, double frequency_hz);

std::vector<double> smooth(const std::vector<double>& amplitudes, const Smoothing& smoothing);

}  // namespace shakemill::kernels::reference
