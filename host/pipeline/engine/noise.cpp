#include "host/pipeline/engine/noise.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <optional>

#include "host/formats/read.hpp"
#include "host/formats/user_table.hpp"
#include "host/pipeline/engine/grids.hpp"
#include "host/pipeline/engine/recording.hpp"
#include "host/pipeline/engine/snr.hpp"
#include "host/support/interpolate.hpp"
#include "kernels/reference/backend.hpp"

namespace shakemill::pipeline {

NoiseModel::NoiseModel(const std::filesystem::path& file, double bandwidth) {
  if (!read_table(file)) read_record(file, bandwidth);
}

bool NoiseModel::read_table(const std::filesystem::path& file) {
  std::optional<formats::UserTable> table;
  try {
    table.emplace(file, std::initializer_list<std::string_view>{"frequency_hz"});
  } catch (const Error&) {
    return false;
  }
  const auto amplitude_column = table->column("fourier_cm_s");
  if (!amplitude_column || table->size() == 0) {
    throw Error(
        fmt::format("{}: a noise table needs rows under the columns frequency_hz and fourier_cm_s, "
                    "and may have duration_s",
                    file.string()));
  }
  const auto duration_column = table->column("duration_s");
  per_root_second_ = duration_column.has_value();
  std::map<double, double> amplitudes;
  for (std::size_t row = 0; row < table->size(); ++row) {
    const double frequency_hz = table->number(row, table->column("frequency_hz"));
    const double amplitude = table->number(row, amplitude_column);
    const double duration_s = per_root_second_ ? table->number(row, duration_column) : 1;
    if (!(frequency_hz > 0 && amplitude > 0 && duration_s > 0)) {
      throw Error(fmt::format("{}: a cell is empty, zero or negative; each needs a number above 0",
                              table->place(row)));
    }
    if (!amplitudes.emplace(frequency_hz, amplitude / std::sqrt(duration_s)).second) {
      throw Error(fmt::format("{}: {:g} Hz is listed twice; keep one row", table->place(row),
                              frequency_hz));
    }
  }
  for (const auto& [frequency_hz, amplitude] : amplitudes) {
    log_frequencies_.push_back(std::log(frequency_hz));
    log_amplitudes_.push_back(std::log(amplitude));
  }
  source_ = "table";
  return true;
}

void NoiseModel::read_record(const std::filesystem::path& file, double bandwidth) {
  formats::Reading reading = formats::read_file(file);
  const std::vector<double>& frequencies_hz = snr_frequencies_hz();
  std::vector<double> sums(frequencies_hz.size());
  std::vector<double> counts(frequencies_hz.size());
  for (Channel& channel : reading.channels) {
    const Record alone{{std::move(channel)}};
    const Recording recording = prepare_recording(alone, nullptr, missing);
    const std::optional<Waveform>& waveform = recording.components[0].waveform;
    if (!waveform) continue;
    const kernels::Trace trace{waveform->samples(), waveform->mean()};
    const auto plan =
        plan_window_spectrum(recording.components[0], {0, waveform->size()}, false, bandwidth);
    const auto spectrum =
        kernels::reference::make_backend()->load({&trace, 1})->smoothed_spectra({&plan, 1});
    const std::vector<double> levels = per_root_second(spectrum[0], plan);
    for (std::size_t j = 0; j < levels.size(); ++j) {
      if (!(levels[j] > 0)) continue;
      sums[j] += levels[j];
      ++counts[j];
    }
  }
  for (std::size_t j = 0; j < sums.size(); ++j) {
    if (counts[j] == 0) continue;
    log_frequencies_.push_back(std::log(frequencies_hz[j]));
    log_amplitudes_.push_back(std::log(sums[j] / counts[j]));
  }
  if (log_frequencies_.empty()) {
    throw Error(fmt::format(
        "snr.noise: {} is neither a table with the columns frequency_hz and fourier_cm_s nor a "
        "record with noise in it{}",
        file.string(), reading.problems.empty() ? "" : fmt::format(" ({})", reading.problems[0])));
  }
  per_root_second_ = true;
  source_ = "record";
}

double NoiseModel::amplitude_cm_s(double frequency_hz, double duration_s) const {
  const double at = std::log(frequency_hz);
  const double amplitude = std::exp(interpolate(log_frequencies_, log_amplitudes_, {&at, 1})[0]);
  return per_root_second_ ? amplitude * std::sqrt(duration_s) : amplitude;
}

double white_noise_level(double rms_cm_s2, double dt_s) {
  // The moduli follow Rayleigh's law, whose mean is sqrt(pi) / 2 of its root mean square.
  return std::sqrt(std::numbers::pi * dt_s) / 2 * rms_cm_s2;
}

}  // namespace shakemill::pipeline
