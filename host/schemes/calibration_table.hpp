#pragma once

// The rows of a calibration table.

#include <array>
#include <complex>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/schemes/steps.hpp"
#include "shakemill/record.hpp"

namespace shakemill::schemes {

/// Small rotations of the instrument about the east, north and up axes, by the right-hand rule.
struct RecordedRotations {
  std::filesystem::path file;
  double start_s = 0;  ///< After the record's first sample.
  double dt_s = 0;
  std::array<Values, 3> angles_rad;
};

/// What a table says about a sensor. Whatever it leaves out is missing or empty.
struct SensorFacts {
  double frequency_hz = missing;
  double damping = missing;
  std::vector<std::complex<double>> poles_rad_s;
  std::vector<std::complex<double>> zeros_rad_s;
  double gain = missing;
  double scale = missing;
  double azimuth_deg = missing;
  double dip_deg = missing;  ///< Below the horizontal, as in SEED: up is -90.
  double cross_azimuth_deg = missing;
  double cross_dip_deg = missing;
  double cross_rad_per_g = missing;
  double lever_cm = missing;
  std::shared_ptr<const RecordedRotations> rotations;
};

/// A row applies where each of its names and dates that is filled in matches.
struct CalibrationRow {
  std::string place;
  std::string network;
  std::string station;
  std::string location;
  std::string channel;
  std::string record_id;
  std::optional<UtcTime> start;
  std::optional<UtcTime> end;  ///< The first instant at which it no longer applies.
  SensorFacts facts;
};

/// Throws Error, with the line.
std::vector<CalibrationRow> read_calibration_table(const std::filesystem::path& path);

}  // namespace shakemill::schemes
