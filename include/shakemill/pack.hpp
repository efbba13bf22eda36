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
  std::string units;      ///< For files that state no unit, such as "g" or "cm/s2".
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

struct PackSummary {
  std::size_t packed_files = 0;
  std::size_t duplicate_files = 0;
  std::vector<Problem> skipped;  ///< Not acceleration records: notes, images, spectra.
  std::vector<Problem> failed;   ///< Should have been records, but could not be read.
  std::size_t records = 0;       ///< Added by this call.
  std::size_t channels = 0;
  std::size_t batches = 0;
};

/// Reads agency files into an archive, which is made if need be and otherwise added to.
PackSummary pack(const PackOptions& options, const Control& control = {});

}  // namespace shakemill
