#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "shakemill/record.hpp"

namespace shakemill {

/// `rejected` is a quality rule's verdict; `failed` means that the input could not be processed.
enum class Status : std::uint8_t { ok, rejected, failed };

/// The axes that all results of a run share. They follow from the recipe alone.
struct Axes {
  std::vector<double> periods_s;
  std::vector<double> dampings;
  std::vector<double> rotd_dampings;
  std::vector<double> fourier_hz;
  std::vector<double> snr_hz;
};

/// Corrected motion. All three series have one length.
struct Series {
  double start_s = 0;  ///< Time of the first value; 0 is the channel's first recorded sample.
  double dt_s = missing;
  std::vector<float> acc_cm_s2;
  std::vector<float> vel_cm_s;
  std::vector<float> dis_cm;
};

/// Peaks are absolute values; times count from the channel's first recorded sample.
struct Measures {
  double pga_cm_s2 = missing;
  double pgv_cm_s = missing;
  double pgd_cm = missing;
  double pga_time_s = missing;
  double pgv_time_s = missing;
  double pgd_time_s = missing;
  double arias_m_s = missing;
  double cav_cm_s = missing;
  double cav5_cm_s = missing;
  double d5_75_s = missing;
  double d5_95_s = missing;
  double bracketed_s = missing;
  double housner_cm = missing;
};

/// Each array is [damping][period] over the run's axes. PSV and PSA follow from SD.
struct ResponseSpectra {
  std::vector<double> sd_cm;
  std::vector<double> sv_cm_s;
  std::vector<double> sa_cm_s2;
  /// Empty unless the recipe asks for the times of the peaks.
  std::vector<double> sd_time_s;
  std::vector<double> sv_time_s;
  std::vector<double> sa_time_s;
};

/// The corners that were applied, and why. A corner is missing where that side was not filtered.
struct Corners {
  double highpass_hz = missing;
  double lowpass_hz = missing;
  std::string highpass_limit;  ///< What set it: "recipe", "table", "snr", "displacement", ...
  std::string lowpass_limit;
  double usable_min_period_s = missing;  ///< Missing means no bound on that side.
  double usable_max_period_s = missing;
};

/// Smoothed amplitudes over `Axes::snr_hz`, each divided by the root of its window's duration, so
/// that the signal-to-noise ratio is signal / noise. Empty when no corner came from it.
struct SignalAndNoise {
  std::string noise_source;  ///< "pre-event", "coda", "white", "table" or "record".
  std::vector<double> signal;
  std::vector<double> noise;
};

/// Arrays are empty unless the status is `ok`; `snr` is also kept for a rejected channel.
struct ChannelResult {
  Status status = Status::ok;
  std::string reason;  ///< "kind: detail", so that summaries can count by the text before ':'.
  std::vector<std::string> flags;
  double onset_s = missing;
  Corners corners;
  SignalAndNoise snr;
  Measures measures;
  ResponseSpectra spectra;
  std::vector<double> fourier_cm_s;  ///< Over `Axes::fourier_hz`; missing beyond the record's band.
  double initial_velocity_cm_s = missing;  ///< At the first stored sample.
  double initial_displacement_cm = missing;
  Series series;
};

/// The least, median and greatest peak over horizontal directions.
struct RotD {
  double rotd0 = missing;
  double rotd50 = missing;
  double rotd100 = missing;
};

/// Measures of a record's two horizontals. Geometric means follow from the channels' own results.
struct PairResult {
  std::size_t first = 0;  ///< Positions among the record's channels.
  std::size_t second = 0;
  RotD pga_cm_s2;
  RotD pgv_cm_s;
  RotD pgd_cm;
  std::vector<RotD> sd_cm;  ///< [RotD damping][period]; empty where there is no RotD.
  std::vector<double>
      eas_cm_s;  ///< Effective amplitude spectrum over `Axes::fourier_hz`, or empty.
};

struct RecordResult {
  std::vector<ChannelResult> channels;  ///< In the order of the record's channels.
  std::optional<PairResult> pair;       ///< Present when exactly two horizontals are `ok`.
  std::string pair_reason;              ///< Why the pair, or only its RotD, is missing.
  /// The channels as calibration or rotation left them; empty if the recipe has neither.
  std::vector<ChannelInfo> adjusted;
};

}  // namespace shakemill
