// Timing marks, the fixed trace and the sensitivity.

#include <algorithm>
#include <cmath>

#include "host/formats/film/curve.hpp"
#include "host/support/interpolate.hpp"
#include "host/support/limits.hpp"
#include "shakemill/error.hpp"

namespace shakemill::formats::film {
namespace {

/// Weights of 1/4, 1/2 and 1/4; the two ends stay.
std::vector<double> smoothed(const std::vector<double>& values) {
  std::vector<double> result = values;
  for (std::size_t i = 1; i + 1 < values.size(); ++i) {
    result[i] = 0.25 * values[i - 1] + 0.5 * values[i] + 0.25 * values[i + 1];
  }
  return result;
}

double median_spacing(std::span<const double> x_cm) {
  std::vector<double> spacings;
  for (std::size_t i = 1; i < x_cm.size(); ++i) spacings.push_back(x_cm[i] - x_cm[i - 1]);
  if (spacings.empty()) return 0;
  const auto middle = spacings.begin() + (spacings.size() - 1) / 2;
  std::nth_element(spacings.begin(), middle, spacings.end());
  return *middle;
}

/// Puts in the marks that did not print, and leaves out those that were digitised twice.
std::vector<double> complete_marks(std::span<const double> marks_cm, double spacing_cm,
                                   std::set<std::string>& flags) {
  constexpr double most_missing = 1000;
  std::vector<double> complete{marks_cm.front()};
  for (const double mark_cm : marks_cm.subspan(1)) {
    const double from_cm = complete.back();
    const double spacings = (mark_cm - from_cm) / spacing_cm;
    if (spacings < 0.05) {
      flags.insert("doubled-mark");
      continue;
    }
    if (spacings > most_missing || complete.size() > limits::channel_samples) {
      throw Error("a timing mark lies far from the others. Correct it.");
    }
    const int intervals = static_cast<int>(std::max(1.0, std::round(spacings)));
    if (intervals > 1) flags.insert("missing-marks");
    for (int i = 1; i <= intervals; ++i)
      complete.push_back(from_cm + (mark_cm - from_cm) * i / intervals);
  }
  return complete;
}

/// Subtracts the mean over time, or the least-squares line, of the straight segments.
void remove_trend(std::span<const double> times_s, std::vector<double>& values, bool line) {
  const double length_s = times_s.back() - times_s.front();
  const double middle_s = times_s.front() + length_s / 2;
  double area = 0;
  double moment = 0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    const double from_s = times_s[i - 1] - middle_s;
    const double to_s = times_s[i] - middle_s;
    area += (to_s - from_s) * (values[i - 1] + values[i]) / 2;
    moment += (to_s - from_s) *
              (values[i - 1] * (2 * from_s + to_s) + values[i] * (from_s + 2 * to_s)) / 6;
  }
  const double slope = line ? 12 * moment / std::pow(length_s, 3) : 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] -= area / length_s + slope * (times_s[i] - middle_s);
  }
}

void subtract_fixed(Curve& trace, const Curve& fixed) {
  // Smoothing x as well keeps a sloping line straight however its points are spaced.
  const auto baseline = interpolate(smoothed(fixed.x), smoothed(fixed.y), trace.x);
  for (std::size_t i = 0; i < baseline.size(); ++i) trace.y[i] -= baseline[i];
  const double uncovered_cm =
      std::max(fixed.x.front() - trace.x.front(), trace.x.back() - fixed.x.back());
  if (uncovered_cm > 1) trace.flags.insert("short-fixed-trace");
  trace.flags.insert(fixed.flags.begin(), fixed.flags.end());
}

/// Starts the samples at the record's origin, so that all its traces keep in step.
void start_at_origin(Samples& samples, std::set<std::string>& flags) {
  constexpr double onset_scatter_s = 0.1;
  const double first_s = samples.times_s.front();
  if (first_s <= 0) return;
  if (first_s > onset_scatter_s) {
    flags.insert("late-trace");
    samples.times_s.insert(samples.times_s.begin(), first_s);
    samples.values.insert(samples.values.begin(), 0);
  }
  const double first_value = samples.values.front();
  samples.times_s.insert(samples.times_s.begin(), 0);
  samples.values.insert(samples.values.begin(), first_value);
}

}  // namespace

Clock::Clock(const Curve& marks, double mark_interval_s, double nominal_cm_s)
    : speed_cm_s_(nominal_cm_s) {
  const double spacing_cm = median_spacing(marks.x);
  if (!(spacing_cm > 0)) {
    if (std::isnan(nominal_cm_s)) {
      throw Error("there are no timing marks to use. Name their file, or give speed_cm_s.");
    }
    flags_.insert("no-timing-marks");
    return;
  }
  speed_cm_s_ = spacing_cm / mark_interval_s;
  if (std::abs(speed_cm_s_ / nominal_cm_s - 1) > 0.15) flags_.insert("film-speed");
  const std::vector<double> complete = complete_marks(marks.x, spacing_cm, flags_);
  x_cm_ = smoothed(complete);
  for (std::size_t i = 1; i < complete.size(); ++i) {
    const std::size_t first = i - std::min<std::size_t>(i, 5);
    const double usual_cm = median_spacing(
        std::span(complete).subspan(first, std::min(i + 5, complete.size()) - first));
    if (std::abs((complete[i] - complete[i - 1]) / usual_cm - 1) < 0.1) continue;
    // Smoothing would spread a stall's error over the intervals on either side.
    flags_.insert("film-stall");
    x_cm_[i - 1] = complete[i - 1];
    x_cm_[i] = complete[i];
  }
  for (std::size_t i = 0; i < x_cm_.size(); ++i) {
    times_s_.push_back(static_cast<double>(i) * mark_interval_s);
  }
}

std::vector<double> Clock::times_s(std::span<const double> x_cm,
                                   std::set<std::string>& flags) const {
  flags.insert(flags_.begin(), flags_.end());
  std::vector<double> times(x_cm.size());
  if (!x_cm_.empty()) times = interpolate(x_cm_, times_s_, x_cm);
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double marked_cm = x_cm_.empty() ? 0 : std::clamp(x_cm[i], x_cm_.front(), x_cm_.back());
    const double unmarked_s = (x_cm[i] - marked_cm) / speed_cm_s_;
    if (!x_cm_.empty() && std::abs(unmarked_s) > 2 * times_s_[1]) flags.insert("missing-marks");
    times[i] += unmarked_s;
    if (i > 0) times[i] = std::max(times[i], times[i - 1]);  // Against rounding at a mark.
  }
  return times;
}

Samples scale_trace(Curve& trace, const std::optional<Curve>& fixed, const Clock& clock,
                    double origin_s, double sensitivity_cm_g) {
  if (trace.x.back() == trace.x.front()) throw Error("all its points have the same x.");
  if (fixed) subtract_fixed(trace, *fixed);
  Samples samples{.values = trace.y, .times_s = clock.times_s(trace.x, trace.flags)};
  for (double& time_s : samples.times_s) time_s -= origin_s;
  for (double& value : samples.values) value *= standard_gravity_cm_s2 / sensitivity_cm_g;
  remove_trend(samples.times_s, samples.values, !fixed);
  start_at_origin(samples, trace.flags);
  return samples;
}

}  // namespace shakemill::formats::film
