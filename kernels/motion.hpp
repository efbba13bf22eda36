#pragma once

// What a back end gives back. Positions count samples of the record's output grid.

#include <array>
#include <cstddef>
#include <vector>

#include "shakemill/result.hpp"

namespace shakemill::kernels {

inline constexpr std::size_t rotd_angles = 180;  ///< 0, 1, ..., 179 degrees.
inline constexpr double cav5_threshold_cm_s2 = 5;
inline constexpr double bracket_threshold_cm_s2 = 0.05 * standard_gravity_cm_s2;
inline constexpr std::array<double, 3> husid_fractions{0.05, 0.75, 0.95};

/// The largest absolute value, and the first position that holds it.
struct Peak {
  double value = 0;
  double position = 0;
};

/// Positions are filled only when the bank asks for peak times; substeps give fractions.
struct OscillatorPeaks {
  Peak sd_cm;
  Peak sv_cm_s;
  Peak sa_cm_s2;
};

/// Measures over ChannelPlan::series. Integrals are by trapezoids.
struct ChannelMotion {
  Peak acc_cm_s2;
  Peak vel_cm_s;
  Peak dis_cm;
  double acc_squared_cm2_s3 = 0;  ///< Integral of a^2.
  double cav_cm_s = 0;            ///< Integral of |a|.
  double cav5_cm_s = 0;           ///< The same, with samples under the threshold taken as 0.
  /// Where the running integral of a^2, a straight line between samples, reaches each of
  /// husid_fractions of its total. NaN for a zero series.
  std::array<double, 3> husid_positions{};
  std::size_t bracketed_samples = 0;  ///< Last minus first position with |a| over the threshold.
  double tail_vel_cm_s = 0;           ///< Peaks over ChannelPlan::tail.
  double tail_dis_cm = 0;
  std::vector<OscillatorPeaks> oscillators;  ///< In the bank's order.
  std::vector<double> fourier_cm_s;          ///< One per band.
  std::vector<float> acc_series;             ///< With RecordPlan::return_series.
  std::vector<float> vel_series;
  std::vector<float> dis_series;
};

/// RotD is over max |x1 cos(angle) + x2 sin(angle)|, each series being 0 outside its window; RotD50
/// is the mean of the two middle angles' peaks. It is filled only with PairPlan::rotd.
struct PairMotion {
  RotD acc_cm_s2;
  RotD vel_cm_s;
  RotD dis_cm;
  std::vector<RotD> sd_cm;       ///< One per oscillator marked `rotd`, in the bank's order.
  std::vector<double> eas_cm_s;  ///< sqrt((A1^2 + A2^2) / 2) per bin, then smoothed.
};

struct RecordMotion {
  std::vector<ChannelMotion> channels;
  PairMotion pair;
};

}  // namespace shakemill::kernels
