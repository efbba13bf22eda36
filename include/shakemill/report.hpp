#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <vector>

#include "shakemill/control.hpp"
#include "shakemill/selection.hpp"

namespace shakemill {

struct ReportOptions {
  /// One run, one sweep, or runs to compare with the first of them.
  std::vector<std::filesystem::path> inputs;
  std::filesystem::path output;
  /// `where` chooses the records of a run that are plotted, or those that are compared.
  Selection selection;
  /// The most records of a run to plot. Empty: 36, or all that `where` chooses, as far as they fit
  /// in a report of 10 MB.
  std::optional<std::size_t> records;
};

struct ReportSummary {
  std::size_t records_plotted = 0;
  bool complete = true;           ///< False if a run lacks results; the report says so too.
  std::vector<Problem> problems;  ///< Damaged files and missing results.
};

/// Writes one HTML file that needs no other. Memory does not grow with the size of the runs.
ReportSummary report(const ReportOptions& options, const Control& control = {});

}  // namespace shakemill
