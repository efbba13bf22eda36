#include "kernels/cuda/device/integrals.hpp"
#include "kernels/cuda/device/reduce.cuh"

namespace shakemill::kernels::cuda {
namespace {

/// Samples are counted in 2^-50 of their row's unit.
constexpr float counts_per_unit = 0x1p50F;
constexpr auto cav5_threshold = static_cast<float>(cav5_threshold_cm_s2);
constexpr auto bracket_threshold = static_cast<float>(bracket_threshold_cm_s2);

/// The Husid fractions, in units of 2^-32.
struct HusidLevels {
  std::uint32_t of[husid_levels];  // NOLINT(*-avoid-c-arrays)
};

/// The power of two at or under a row's peak, within the range that has a normal reciprocal.
__device__ __forceinline__ float unit_of(const IntegralRows& rows, const IntegralRow& row) {
  constexpr int mantissa_bits = 23;
  const auto exponent = static_cast<int>(rows.peaks[row.peak] >> (32 + mantissa_bits));
  return __int_as_float(min(max(exponent, 1), 253) << mantissa_bits);
}

__device__ __forceinline__ WideSum to_counts(float units) {
  return __float2ll_rn(units * counts_per_unit);
}

__device__ __forceinline__ float to_units(WideSum counts) {
  const WideSum magnitude = counts < 0 ? -counts : counts;
  const float units = fmaf(static_cast<float>(static_cast<std::uint64_t>(magnitude >> 64U)),
                           0x1p64F, static_cast<float>(static_cast<std::uint64_t>(magnitude))) /
                      counts_per_unit;
  return counts < 0 ? -units : units;
}

/// Twice the area of the interval that ends at each sample.
template <typename Counts>
__device__ __forceinline__ void lay_areas(const IntegralRow& row, DeviceSpan<WideSum> areas,
                                          Counts counts) {
  const DeviceSpan<WideSum> out = areas.subspan(row.first_sum, row.acc.size);
  for_columns(out.size, [&](int i) { out[i] = i == 0 ? 0 : counts(i - 1) + counts(i); });
}

/// Twice a row's running integral.
struct RunningSum {
  DeviceSpan<const WideSum> sums;
  WideSum start;

  __device__ __forceinline__ RunningSum(const IntegralRow& row, DeviceSpan<const WideSum> all)
      : sums(all.subspan(row.first_sum, row.acc.size)), start(sums[0]) {}
  __device__ __forceinline__ WideSum operator()(int i) const { return sums[i] - start; }
};

__global__ void lay_acceleration_areas_kernel(IntegralRows rows, DeviceSpan<WideSum> areas) {
  const IntegralRow row = rows.rows[this_row()];
  const float per_unit = 1 / unit_of(rows, row);
  lay_areas(row, areas, [&](int i) {
    return to_counts(row.acc[i] * per_unit) +
           (row.acc_low.size > 0 ? to_counts(row.acc_low[i] * per_unit) : 0);
  });
}

__global__ void keep_velocities_kernel(IntegralRows rows, DeviceSpan<const WideSum> sums,
                                       DeviceSpan<WideSum> areas) {
  const IntegralRow row = rows.rows[this_row()];
  const RunningSum velocity(row, sums);
  const float scale = unit_of(rows, row) * (0.5F * row.dt_s);
  for_columns(row.vel.size, [&](int i) { row.vel[i] = to_units(velocity(i)) * scale; });
  lay_areas(row, areas, velocity);
}

__global__ void keep_displacements_kernel(IntegralRows rows, DeviceSpan<const WideSum> sums) {
  const IntegralRow row = rows.rows[this_row()];
  const RunningSum displacement(row, sums);
  const float scale = unit_of(rows, row) * (0.25F * row.dt_s * row.dt_s);
  for_columns(row.dis.size, [&](int i) { row.dis[i] = to_units(displacement(i)) * scale; });
}

__global__ void lay_squared_areas_kernel(IntegralRows rows, DeviceSpan<WideSum> areas) {
  const IntegralRow row = rows.rows[this_row()];
  const float per_unit = 1 / unit_of(rows, row);
  lay_areas(row, areas, [&](int i) {
    const float units = row.acc[i] * per_unit;
    return to_counts(units * units);
  });
}

/// Finds by bisection where the running integral first reaches a fraction of its total.
__device__ __forceinline__ void find_husid_level(const RunningSum& husid, std::uint32_t fraction,
                                                 int& before, float& along) {
  const WideSum level = husid(husid.sums.size - 1) * fraction >> 32U;
  int under = 0;
  int reached = husid.sums.size - 1;
  while (reached - under > 1) {
    const int middle = under + (reached - under) / 2;
    (husid(middle) >= level ? reached : under) = middle;
  }
  before = under;
  along = to_units(level - husid(under)) / to_units(husid(reached) - husid(under));
}

__global__ void measure_intensities_kernel(IntegralRows rows, DeviceSpan<const WideSum> sums,
                                           HusidLevels levels, DeviceSpan<Intensities> results) {
  const IntegralRow row = rows.rows[this_row()];
  const int last = row.acc.size - 1;
  CompensatedSum all;
  CompensatedSum over_threshold;
  int last_strong = -1;
  int first_strong_from_end = -1;
  for_columns(row.acc.size, [&](int i) {
    const float magnitude = fabsf(row.acc[i]);
    const float area = i == 0 || i == last ? 0.5F * magnitude : magnitude;
    all.add(area);
    over_threshold.add(magnitude < cav5_threshold ? 0 : area);
    if (magnitude > bracket_threshold) {
      last_strong = i;
      first_strong_from_end = max(first_strong_from_end, last - i);
    }
  });
  const float absolute = block_reduce(all.value, Add{});
  const float absolute_over_threshold = block_reduce(over_threshold.value, Add{});
  last_strong = block_reduce(last_strong, Larger{});
  const int first_strong = last - block_reduce(first_strong_from_end, Larger{});
  if (thread_in_block() != 0) return;

  const RunningSum husid(row, sums);
  Intensities& result = results[this_row()];
  result.unit_cm_s2 = unit_of(rows, row);
  result.squared = 0.5F * to_units(husid(last));
  result.absolute_cm_s2 = absolute;
  result.absolute_over_threshold_cm_s2 = absolute_over_threshold;
  result.bracketed_samples = last_strong < 0 ? 0 : last_strong - first_strong;
#pragma unroll
  for (int level = 0; level < husid_levels; ++level) {
    find_husid_level(husid, levels.of[level], result.husid_before[level],
                     result.husid_along[level]);
  }
}

LaunchShape over_samples(const IntegralRows& rows) {
  return over_rows(rows.rows.size, rows.longest);
}

}  // namespace

void lay_acceleration_areas(const IntegralRows& rows, DeviceSpan<WideSum> areas,
                            cudaStream_t stream) {
  launch(lay_acceleration_areas_kernel, over_samples(rows), stream, rows, areas);
}

void keep_velocities(const IntegralRows& rows, DeviceSpan<const WideSum> sums,
                     DeviceSpan<WideSum> areas, cudaStream_t stream) {
  launch(keep_velocities_kernel, over_samples(rows), stream, rows, sums, areas);
}

void keep_displacements(const IntegralRows& rows, DeviceSpan<const WideSum> sums,
                        cudaStream_t stream) {
  launch(keep_displacements_kernel, over_samples(rows), stream, rows, sums);
}

void lay_squared_areas(const IntegralRows& rows, DeviceSpan<WideSum> areas, cudaStream_t stream) {
  launch(lay_squared_areas_kernel, over_samples(rows), stream, rows, areas);
}

void measure_intensities(const IntegralRows& rows, DeviceSpan<const WideSum> sums,
                         DeviceSpan<Intensities> results, cudaStream_t stream) {
  HusidLevels levels{};
  for (int level = 0; level < husid_levels; ++level) {
    levels.of[level] = static_cast<std::uint32_t>(husid_fractions.at(level) * 0x1p32);
  }
  launch(measure_intensities_kernel, block_per_row(rows.rows.size), stream, rows, sums, levels,
         results);
}

}  // namespace shakemill::kernels::cuda
