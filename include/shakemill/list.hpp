#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "shakemill/control.hpp"
#include "shakemill/selection.hpp"
#include "shakemill/table.hpp"

namespace shakemill {

/// What a call that reads an archive or a run has to say beside its output.
struct ReadSummary {
  std::size_t channels = 0;       ///< That were selected.
  bool complete = true;           ///< False for a run that lacks results; a message says so too.
  std::vector<Problem> problems;  ///< Damaged files, and table rows that match nothing.
};

struct ListOptions {
  std::filesystem::path path;  ///< An archive or a run.
  Selection selection;
  /// Names, or "brief" for the few that fit a screen. Empty takes all.
  std::vector<std::string> columns;
};

/// One row per channel that matches. Reads no samples.
ReadSummary list(const ListOptions& options, RowSink& sink, const Control& control = {});

/// One row per file that was offered to an archive, with what became of it.
ReadSummary list_files(const std::filesystem::path& archive, RowSink& sink,
                       const Control& control = {});

}  // namespace shakemill
