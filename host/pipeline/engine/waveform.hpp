#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kernels/plan.hpp"
#include "shakemill/record.hpp"

namespace shakemill::pipeline {

/// intercept + slope * i
struct Line {
  double intercept = 0;
  double slope = 0;
};

/// A channel as even samples in cm/s2, summed up in short frames so that picking, fitting and
/// quality checks need not go through the samples again.
class Waveform {
 public:
  struct Frame {
    double sum = 0;      ///< Of x, the samples less the first one.
    double squares = 0;  ///< Of x^2.
    double moment = 0;   ///< Of x times the position in the frame.
    double least = 0;    ///< Of the samples themselves.
    double greatest = 0;
  };

  /// Uneven times are interpolated linearly to `dt_s`. Throws Error with a "kind: detail" reason.
  Waveform(const Channel& channel, double dt_s);

  [[nodiscard]] std::span<const double> samples() const { return samples_; }
  [[nodiscard]] std::size_t size() const { return samples_.size(); }
  [[nodiscard]] double dt_s() const { return dt_s_; }
  [[nodiscard]] double duration_s() const { return dt_s_ * static_cast<double>(size()); }
  [[nodiscard]] double mean() const { return mean_; }
  [[nodiscard]] double least() const { return least_; }
  [[nodiscard]] double greatest() const { return greatest_; }
  /// The largest distance from the mean.
  [[nodiscard]] double peak() const;

  /// Frames last about 0.1 s; the last may be shorter.
  [[nodiscard]] std::span<const Frame> frames() const { return frames_; }
  [[nodiscard]] std::size_t frame_samples() const { return frame_samples_; }
  [[nodiscard]] kernels::Window frame_window(std::size_t frame) const;

  /// The number of samples nearest to a time, at most all of them.
  [[nodiscard]] std::size_t samples_in(double seconds) const;

  /// By least squares, with i counting from the window's first sample.
  [[nodiscard]] Line fit_line(kernels::Window window) const;
  [[nodiscard]] double mean_of(kernels::Window window) const;

  /// One count or digitiser step as the header gives it, or else the least step between samples.
  [[nodiscard]] double resolution_cm_s2() const;

 private:
  [[nodiscard]] Frame sum_up(kernels::Window window) const;

  std::vector<double> samples_;
  std::vector<Frame> frames_;
  std::size_t frame_samples_ = 0;
  double dt_s_;
  double stated_resolution_cm_s2_;
  double mean_ = 0;
  double least_ = 0;
  double greatest_ = 0;
};

}  // namespace shakemill::pipeline
