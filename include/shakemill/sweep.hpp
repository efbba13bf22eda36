#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "shakemill/compare.hpp"
#include "shakemill/control.hpp"
#include "shakemill/process.hpp"

namespace shakemill {

/// A recipe key and the values to try, written as for `load_recipe`'s settings.
struct Variation {
  std::string key;
  std::vector<std::string> values;
};

struct SweepOptions {
  /// Its recipe is not used. Each case has `load_recipe(recipe, settings)`, with the case's own
  /// settings last. Series are stored only if a setting asks for them.
  Job job;
  std::string recipe = "modern";
  std::vector<std::string> settings;
  std::vector<Variation> variations;  ///< Each combination is a case; the last varies fastest.
  std::filesystem::path folder;
  Shard shard;
  bool overwrite = false;  ///< Replace cases that were made with other choices.
};

struct SweepSummary {
  std::vector<NamedRun> cases;
  ProcessSummary work;  ///< Channels are counted once for each case.
  /// Against the first case, and saved as summary.csv. Empty while other shards have work left.
  std::optional<Comparison> comparison;
};

/// Makes an ordinary run of each case, in one pass over the input, and summarises them.
SweepSummary sweep(const SweepOptions& options, const Control& control = {});

}  // namespace shakemill
