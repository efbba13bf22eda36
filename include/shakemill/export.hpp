#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "shakemill/control.hpp"
#include "shakemill/list.hpp"
#include "shakemill/selection.hpp"
#include "shakemill/table.hpp"

namespace shakemill {

struct ExportKind {
  std::string name;
  std::string summary;
  bool table = false;  ///< Else an agency's format.
};

std::vector<ExportKind> export_kinds();

enum class FlatfileNames : std::uint8_t { shakemill, nga_west2 };

struct ExportOptions {
  std::filesystem::path run;
  std::string kind;     ///< One of `export_kinds`.
  Selection selection;  ///< A pair's rows need both of its channels to match.
  /// Of spectra and flatfiles. Empty: all for spectra, the nearest to 0.05 for a flatfile.
  std::vector<double> dampings;
  FlatfileNames names = FlatfileNames::shakemill;
};

/// Streams a kind that is a table.
ReadSummary export_table(const ExportOptions& options, RowSink& sink, const Control& control = {});

/// Writes any kind. A table is one file, or standard output for "-". An agency's format is a
/// folder with a file per channel, or one file where the format holds many.
ReadSummary export_run(const ExportOptions& options, const std::filesystem::path& output,
                       TableFormat format = TableFormat::csv, const Control& control = {});

}  // namespace shakemill
