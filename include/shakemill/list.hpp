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
  std::size_t channels_lost = 0;  ///< Of those, rejected or failed, and so without values.
  std::vector<Problem> problems;  ///< Damaged files, and the results that an incomplete run lacks.
};

struct ListOptions {
  std::filesystem::path path;  ///< An archive or a run.
  Selection selection;
  /// Names, among which "brief" stands for the few that fit a screen. Empty, or "all", takes all.
  std::vector<std::string> columns;
};

/// One row per channel that matches. Reads no samples.
ReadSummary list(const ListOptions& options, RowSink& sink, const Control& control = {});

/// One row per file that was offered to an archive, with what became of it.
void list_files(const std::filesystem::path& archive, RowSink& sink);

}  // namespace shakemill
