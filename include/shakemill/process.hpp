#pragma once

#include <cstddef>
#include <filesystem>
#include <vector>

#include "shakemill/control.hpp"
#include "shakemill/pack.hpp"
#include "shakemill/recipe.hpp"
#include "shakemill/selection.hpp"

namespace shakemill {

/// What to compute, from which input.
struct Job {
  std::vector<std::filesystem::path>
      inputs;           ///< One archive, or agency files, folders and bundles.
  ReadOptions read;     ///< For agency files.
  Selection selection;  ///< A record is taken whole when one of its channels matches.
  Recipe recipe;
  std::filesystem::path corners;  ///< A table of corners by record or channel, or empty.
  Resources resources;
};

/// One of `count` disjoint shares of an archive's batches.
struct Shard {
  std::size_t index = 0;
  std::size_t count = 1;
};

struct ProcessOptions {
  Job job;
  std::filesystem::path run;
  Shard shard;
  bool overwrite = false;  ///< Replace a run that was made with other choices.
};

struct ProcessSummary {
  std::string backend;
  std::size_t batches_computed = 0;
  std::size_t batches_reused = 0;
  /// Channels by status, in computed and reused batches alike.
  std::size_t ok = 0;
  std::size_t rejected = 0;
  std::size_t failed = 0;
  std::vector<Problem> first_failures;  ///< Some of the failed channels, with their reasons.
  std::vector<Problem> skipped;         ///< Agency files that hold no acceleration record.
  std::vector<Problem> problems;  ///< Unreadable files, damaged batches, unmatched corner rows.
};

/// Computes the results that the run does not hold yet.
ProcessSummary process(const ProcessOptions& options, const Control& control = {});

}  // namespace shakemill
