#pragma once

#include <span>
#include <vector>

#include "kernels/cpu/bin_loops.hpp"
#include "kernels/fftw.hpp"
#include "kernels/plan.hpp"

namespace shakemill::kernels::cpu {

/// Buffers that a thread reuses from one transform to the next.
struct Scratch {
  AlignedVector<float> series;
  AlignedVector<Bin> bins;
  AlignedVector<Bin> kept_bins;
};

/// A channel on the output grid. The series are 0 outside the channel's window.
struct Corrected {
  AlignedVector<float> acc;
  AlignedVector<float> vel;
  AlignedVector<float> dis;
  AlignedVector<Bin> spectrum;  ///< Of the acceleration, unscaled; unset if the plan needs none.
};

/// The spectrum of a segment that lies at `position` in `length` zeros.
void transform_segment(std::span<const Trace> traces, const Segment& segment, std::size_t position,
                       std::size_t length, Scratch& scratch, AlignedVector<Bin>& bins);

/// Inverts the first `filled` of `bins`, which it overwrites, taking the others as 0.
void invert_bins(AlignedVector<Bin>& bins, std::size_t filled, std::size_t length,
                 AlignedVector<float>& series);

void correct(std::span<const Trace> traces, const RecordPlan& record, const ChannelPlan& channel,
             Scratch& scratch, Corrected& corrected);

std::vector<double> drift_ratios(std::span<const Trace> traces, const DriftPlan& plan,
                                 Scratch& scratch);

}  // namespace shakemill::kernels::cpu
