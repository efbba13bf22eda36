#pragma once

// RotD of an oscillator's orbit, exactly, from two walks and no history.
//
// The first walk finds the orbit's farthest points along 0, 45, 90 and 135 degrees. With their
// mirror images they span an octagon, and a point inside it is never the farthest in any direction.
// A point outside lies in the triangle between one edge and the tangents at that edge's ends, so it
// can be the farthest only at the 44 angles between those two. The second walk tries just these.

#include <cstdint>

#include "kernels/cuda/device/runs.hpp"
#include "kernels/motion.hpp"

namespace shakemill::kernels::cuda {

inline constexpr int angle_count = static_cast<int>(rotd_angles);
inline constexpr int octagon_sides = 4;  ///< The other four are their mirror images.

/// Carries one thread's oscillator from slice to slice. Starts as zeros.
struct Orbit {
  float2 first;  ///< x and v of math::OscillatorStep, for each channel.
  float2 second;
  float2 corners[octagon_sides];  // NOLINT(*-avoid-c-arrays): device code indexes it.
};

/// The peak at each angle, for several orbits. Starts as zeros.
struct AnglePeaks {
  DeviceSpan<const float2> directions;  ///< Cosine and sine of each angle.
  DeviceSpan<float> values;             ///< [angle][orbit], so that neighbouring threads coalesce.
  int orbits;

  [[nodiscard]] SHAKEMILL_HOST_DEVICE float& at(int angle, int orbit) const {
    return values[angle * orbits + orbit];
  }
};

/// Two series on one grid, each 0 outside its own window.
struct SeriesPair {
  DeviceSpan<const float> first;
  DeviceSpan<const float> second;
  int first_start;  ///< One of the starts is 0.
  int second_start;
  int length;
};

// Each thread of these has one oscillator, on both channels.
void find_corners(const Slice& slice, DeviceSpan<Orbit> orbits, cudaStream_t stream);
void rotate_outliers(const Slice& slice, DeviceSpan<Orbit> orbits, const AnglePeaks& peaks,
                     cudaStream_t stream);

/// Stored series are few and parallel in time, so every sample is tried at every angle.
/// Pair i is orbit first_orbit + i.
void rotate_series(DeviceSpan<const SeriesPair> pairs, int longest, int first_orbit,
                   const AnglePeaks& peaks, cudaStream_t stream);

/// Keys that sort by orbit, then by peak.
void lay_sort_keys(const AnglePeaks& peaks, DeviceSpan<std::uint64_t> keys, cudaStream_t stream);

/// The least, median and greatest peak of each orbit.
void keep_percentiles(DeviceSpan<const std::uint64_t> sorted_keys, DeviceSpan<float3> results,
                      cudaStream_t stream);

}  // namespace shakemill::kernels::cuda
