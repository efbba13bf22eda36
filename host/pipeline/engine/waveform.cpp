#include "host/pipeline/engine/waveform.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "host/support/interpolate.hpp"
#include "host/support/limits.hpp"
#include "shakemill/error.hpp"

namespace shakemill::pipeline {
namespace {

constexpr double frame_s = 0.1;
constexpr std::size_t fewest_samples = 2;

/// A million g. Beyond it a unit is wrong, and squares would overflow single precision.
constexpr double largest_cm_s2 = 1e9;

std::vector<double> evenly_spaced(const Samples& samples, double dt_s) {
  std::vector<double> values = samples.acceleration_cm_s2();
  const std::vector<double>& times_s = samples.times_s;
  if (times_s.empty()) return values;
  if (times_s.size() != values.size() || !std::ranges::is_sorted(times_s) ||
      !std::ranges::all_of(times_s, [](double time_s) { return std::isfinite(time_s); })) {
    throw Error("bad times: there must be one per sample, and they may never go back");
  }
  const double count = std::floor((times_s.back() - times_s.front()) / dt_s + 1e-6) + 1;
  if (count > limits::channel_samples) {
    throw Error(fmt::format("too long: its times span {:g} s; check their unit",
                            times_s.back() - times_s.front()));
  }
  std::vector<double> grid_s(static_cast<std::size_t>(count));
  for (std::size_t i = 0; i < grid_s.size(); ++i)
    grid_s[i] = times_s.front() + dt_s * static_cast<double>(i);
  return interpolate(times_s, values, grid_s);
}

}  // namespace

Waveform::Waveform(const Channel& channel, double dt_s)
    : samples_(evenly_spaced(channel.samples, dt_s)),
      dt_s_(dt_s),
      stated_resolution_cm_s2_(channel.info.instrument.resolution_cm_s2) {
  if (size() < fewest_samples) throw Error(fmt::format("too short: it has {} samples", size()));
  if (size() > limits::channel_samples) {
    throw Error(fmt::format("too long: {} samples, and the limit is {}; cut it", size(),
                            limits::channel_samples));
  }
  if (!(stated_resolution_cm_s2_ > 0) && channel.info.level == Level::raw_counts &&
      !channel.samples.counts.empty()) {
    stated_resolution_cm_s2_ = std::abs(channel.samples.scale_cm_s2);
  }
  frame_samples_ = std::max<std::size_t>(samples_in(frame_s), 2);
  frames_.resize((size() + frame_samples_ - 1) / frame_samples_);
  least_ = greatest_ = samples_[0];
  double sum = 0;
  for (std::size_t j = 0; j < frames_.size(); ++j) {
    const Frame& frame = frames_[j] = sum_up(frame_window(j));
    sum += frame.sum;
    least_ = std::min(least_, frame.least);
    greatest_ = std::max(greatest_, frame.greatest);
  }
  mean_ = samples_[0] + sum / static_cast<double>(size());

  if (!std::isfinite(mean_) || std::max(greatest_, -least_) > largest_cm_s2) {
    const auto bad = std::ranges::find_if(
        samples_, [](double value) { return !(std::abs(value) <= largest_cm_s2); });
    throw Error(fmt::format("bad samples: sample {} is {:g} cm/s2; check the file and its unit",
                            bad - samples_.begin(), *bad));
  }
}

Waveform::Frame Waveform::sum_up(kernels::Window window) const {
  const double* values = samples_.data() + window.first;
  const double origin = samples_[0];
  const auto count = static_cast<int>(window.count);
  Frame frame{.least = values[0], .greatest = values[0]};
  for (int i = 0; i < count; ++i) {
    const double x = values[i] - origin;
    frame.sum += x;
    frame.squares += x * x;
    frame.moment += x * i;
    frame.least = std::min(frame.least, values[i]);
    frame.greatest = std::max(frame.greatest, values[i]);
  }
  return frame;
}

double Waveform::peak() const { return std::max(greatest_ - mean_, mean_ - least_); }

kernels::Window Waveform::frame_window(std::size_t frame) const {
  const std::size_t first = frame * frame_samples_;
  return {first, std::min(frame_samples_, size() - first)};
}

std::size_t Waveform::samples_in(double seconds) const {
  return static_cast<std::size_t>(
      std::clamp(std::round(seconds / dt_s_), 0.0, static_cast<double>(size())));
}

Line Waveform::fit_line(kernels::Window window) const {
  double sum = 0;
  double moment = 0;
  std::size_t j = window.first / frame_samples_;
  for (std::size_t i = window.first; i < window.end(); ++j) {
    const kernels::Window whole = frame_window(j);
    const std::size_t count = std::min(whole.end(), window.end()) - i;
    const Frame part = count == whole.count ? frames_[j] : sum_up({i, count});
    sum += part.sum;
    moment += part.moment + part.sum * static_cast<double>(i - window.first);
    i += count;
  }
  const auto n = static_cast<double>(window.count);
  const double slope = n > 1 ? (moment - sum * (n - 1) / 2) / (n * (n * n - 1) / 12) : 0;
  return {samples_[0] + sum / n - slope * (n - 1) / 2, slope};
}

double Waveform::mean_of(kernels::Window window) const {
  const Line line = fit_line(window);
  return line.intercept + line.slope * static_cast<double>(window.count - 1) / 2;
}

double Waveform::resolution_cm_s2() const {
  if (stated_resolution_cm_s2_ > 0) return stated_resolution_cm_s2_;
  double step = greatest_ - least_;
  for (std::size_t i = 1; i < size(); ++i) {
    const double change = std::abs(samples_[i] - samples_[i - 1]);
    if (change > 0) step = std::min(step, change);
  }
  return step;
}

}  // namespace shakemill::pipeline
