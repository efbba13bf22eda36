#include "kernels/cpu/measure.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "kernels/cpu/sample_loops.hpp"

namespace shakemill::kernels::cpu {
namespace {

constexpr std::size_t summed_together = 256;

std::span<const float> part_of(const AlignedVector<float>& series, Window window) {
  return std::span(series).subspan(window.first, window.count);
}

Peak locate_peak(const AlignedVector<float>& series, Window window) {
  const float peak = peak_of(part_of(series, window));
  return {peak, static_cast<double>(window.first + first_reaching(part_of(series, window), peak))};
}

double square(float value) { return static_cast<double>(value) * value; }

/// Where the trapezoid sum of squares reaches `level`. `before[j]` is the plain sum of the squares
/// before sample j summed_together.
double husid_position(std::span<const float> acc, const std::vector<double>& before, double level) {
  if (!(level > 0)) return missing;
  const auto sum_at = [&](std::size_t run) {
    return before[run] + (square(acc[run * summed_together]) - square(acc[0])) / 2;
  };
  std::size_t run = 0;
  while (run + 1 < before.size() && sum_at(run + 1) < level) ++run;
  double sum = sum_at(run);
  for (std::size_t i = run * summed_together; i + 1 < acc.size(); ++i) {
    const double gain = (square(acc[i]) + square(acc[i + 1])) / 2;
    if (sum + gain >= level) return static_cast<double>(i) + (level - sum) / gain;
    sum += gain;
  }
  return static_cast<double>(acc.size() - 1);
}

std::size_t bracketed_samples(std::span<const float> acc, double peak) {
  if (peak <= bracket_threshold_cm_s2) return 0;
  const auto strong = [](float value) { return std::abs(value) > bracket_threshold_cm_s2; };
  const auto first = std::ranges::find_if(acc, strong);
  return static_cast<std::size_t>(std::find_if(acc.rbegin(), acc.rend(), strong).base() - 1 -
                                  first);
}

}  // namespace

ChannelMotion measure_series(const Corrected& corrected, const ChannelPlan& channel, double dt_s) {
  ChannelMotion motion;
  motion.acc_cm_s2 = locate_peak(corrected.acc, channel.series);
  motion.vel_cm_s = locate_peak(corrected.vel, channel.series);
  motion.dis_cm = locate_peak(corrected.dis, channel.series);
  motion.tail_vel_cm_s = peak_of(part_of(corrected.vel, channel.tail));
  motion.tail_dis_cm = peak_of(part_of(corrected.dis, channel.tail));

  const std::span<const float> acc = part_of(corrected.acc, channel.series);
  double squares = 0;
  double magnitudes = 0;
  double large_magnitudes = 0;
  const auto add = [&](std::span<const float> samples, double weight) {
    const Sums sums = sums_of(samples, cav5_threshold_cm_s2);
    squares += weight * sums.squares;
    magnitudes += weight * sums.magnitudes;
    large_magnitudes += weight * sums.large_magnitudes;
  };
  std::vector<double> squares_before;
  squares_before.reserve(acc.size() / summed_together + 1);
  for (std::size_t i = 0; i < acc.size(); i += summed_together) {
    squares_before.push_back(squares);
    add(acc.subspan(i, std::min(summed_together, acc.size() - i)), 1);
  }
  add(acc.first(1), -0.5);  // Trapezoids count the two ends half.
  add(acc.last(1), -0.5);

  motion.acc_squared_cm2_s3 = squares * dt_s;
  motion.cav_cm_s = magnitudes * dt_s;
  motion.cav5_cm_s = large_magnitudes * dt_s;
  for (std::size_t i = 0; i < husid_fractions.size(); ++i) {
    motion.husid_positions[i] = static_cast<double>(channel.series.first) +
                                husid_position(acc, squares_before, husid_fractions[i] * squares);
  }
  motion.bracketed_samples = bracketed_samples(acc, motion.acc_cm_s2.value);
  return motion;
}

}  // namespace shakemill::kernels::cpu
