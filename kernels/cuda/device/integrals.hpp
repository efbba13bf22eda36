#pragma once

// Trapezoid integrals in fixed point. Each kernel writes the areas of a row's intervals, one scan
// runs over all rows end to end, and a row's running integral is the scan less its first value.
// Integers make that exact, where floating point would let earlier rows round later ones.

#include <cuda_runtime_api.h>

#include "kernels/cuda/device/algorithms.hpp"
#include "kernels/motion.hpp"

namespace shakemill::kernels::cuda {

struct IntegralRow {
  DeviceSpan<const float> acc;
  DeviceSpan<const float> acc_low;  ///< What rounding took from `acc`, or empty.
  int peak;                         ///< Position of its key among the peaks.
  int first_sum;                    ///< Position of its first value among the sums.
  float dt_s;
  DeviceSpan<float> vel;
  DeviceSpan<float> dis;
};

struct IntegralRows {
  DeviceSpan<const IntegralRow> rows;
  DeviceSpan<const PeakKey> peaks;
  int longest;
};

inline constexpr int husid_levels = static_cast<int>(husid_fractions.size());

/// Integrals are in units of the sample step.
struct Intensities {
  float unit_cm_s2;  ///< A power of two near the peak, so that squares stay in range.
  float squared;     ///< In that unit.
  float absolute_cm_s2;
  float absolute_over_threshold_cm_s2;
  int bracketed_samples;
  /// Each level is reached `husid_along` of the way from sample `husid_before` to the next.
  int husid_before[husid_levels];   // NOLINT(*-avoid-c-arrays): device code indexes it.
  float husid_along[husid_levels];  // NOLINT(*-avoid-c-arrays)
};

void lay_acceleration_areas(const IntegralRows& rows, DeviceSpan<WideSum> areas,
                            cudaStream_t stream);

/// Writes the velocity, and its own areas.
void keep_velocities(const IntegralRows& rows, DeviceSpan<const WideSum> sums,
                     DeviceSpan<WideSum> areas, cudaStream_t stream);

void keep_displacements(const IntegralRows& rows, DeviceSpan<const WideSum> sums,
                        cudaStream_t stream);

void lay_squared_areas(const IntegralRows& rows, DeviceSpan<WideSum> areas, cudaStream_t stream);

/// `sums` is the scan of the squared areas.
void measure_intensities(const IntegralRows& rows, DeviceSpan<const WideSum> sums,
                         DeviceSpan<Intensities> results, cudaStream_t stream);

}  // namespace shakemill::kernels::cuda
