#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "shakemill/control.hpp"
#include "shakemill/record.hpp"

namespace shakemill {

/// What some files cannot say for themselves.
struct ReadOptions {
  std::string units;      ///< For files that state no unit, such as "g", "cm/s2" or "counts".
  double dt_s = missing;  ///< For bare columns that have no times.
  std::vector<std::filesystem::path> inventories;  ///< StationXML files, or folders of them.
};

struct PackOptions {
  std::vector<std::filesystem::path> inputs;  ///< Files, folders and bundles.
  std::filesystem::path archive;
  std::size_t batch_channels = 2000;
  ReadOptions read;
  Resources resources;
};

/// What one call did. The archive's files.csv has a row for every file that any call met.
struct PackSummary {
  static constexpr std::size_t most_listed = 10'000;

  /// A file that gave some channels and lost others counts as both packed and failed.
  std::size_t packed_files = 0;
  std::size_t duplicate_files = 0;
  std::size_t skipped_files = 0;
  std::size_t failed_files = 0;
  /// One entry per file, by name, up to `most_listed`.
  std::vector<Problem> skipped;  ///< Not acceleration, wholly or in part: notes, spectra.
  std::vector<Problem> failed;   ///< Should have been records, but could not be read.
  std::size_t records = 0;
  std::size_t channels = 0;
  std::size_t batches = 0;
  /// Earlier records that gained channels. Each is replaced by one of `records`, with a new id.
  std::size_t completed_records = 0;
};

/// Reads agency files into an archive, which is made if need be and otherwise added to. After any
/// interruption, the same call completes the same archive. Throws Error if it cannot run.
PackSummary pack(const PackOptions& options, const Control& control = {});

}  // namespace shakemill
