#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace shakemill::pipeline {

/// Noise that a user supplies, as a table of Fourier amplitudes or as a record of noise alone.
class NoiseModel {
 public:
  /// Throws Error.
  NoiseModel(const std::filesystem::path& file, double bandwidth);

  /// "table" or "record".
  [[nodiscard]] const std::string& source() const { return source_; }

  /// The Fourier amplitude in a window of this duration. It is interpolated in the logarithms, and
  /// the end values hold beyond the ends.
  [[nodiscard]] double amplitude_cm_s(double frequency_hz, double duration_s) const;

 private:
  bool read_table(const std::filesystem::path& file);
  void read_record(const std::filesystem::path& file, double bandwidth);

  std::string source_;
  std::vector<double> log_frequencies_;
  std::vector<double> log_amplitudes_;
  bool per_root_second_ = false;  ///< Otherwise the amplitudes hold for any duration.
};

/// The mean Fourier amplitude of white noise over the root of the duration, as smoothing finds it.
double white_noise_level(double rms_cm_s2, double dt_s);

}  // namespace shakemill::pipeline
