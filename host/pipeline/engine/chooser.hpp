#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "host/pipeline/engine/case.hpp"
#include "host/pipeline/engine/corners.hpp"
#include "host/pipeline/engine/loaded_block.hpp"

namespace shakemill::pipeline {

/// Decisions as [record][channel].
using BlockDecisions = std::vector<std::vector<Decision>>;

/// Chooses the corners of a block of records, case after case, computing no spectrum and no trial
/// displacement twice.
class CornerChooser {
 public:
  CornerChooser(std::span<const Recording> recordings, LoadedBlock& block)
      : recordings_(recordings), block_(block) {}

  BlockDecisions decide(const Case& which, const CornerTable& table);

  /// The curves behind a record's corners in a case that has been decided.
  [[nodiscard]] std::vector<SnrOutcome> curves(const Case& which, const CornerTable& table,
                                               std::size_t record) const;

 private:
  struct Place {
    std::size_t record;
    std::size_t channel;
  };

  void measure_snr(const Case& which, const BlockDecisions& decisions);
  void raise_against_drift(const Case& which, BlockDecisions& decisions);

  std::span<const Recording> recordings_;
  LoadedBlock& block_;
  std::map<std::string, std::vector<std::vector<SnrOutcome>>> snr_;
  /// By the case's key, then by trace and trial corner.
  std::map<std::string, std::map<std::pair<std::size_t, double>, double>> drift_ratios_;
};

}  // namespace shakemill::pipeline
