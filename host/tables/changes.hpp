#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "host/tables/percentiles.hpp"
#include "host/tables/shelf.hpp"
#include "host/tables/walk.hpp"
#include "shakemill/compare.hpp"

namespace shakemill::tables {

/// The run that others are set against, found by id so that the runs' batches need not agree.
class Baseline {
 public:
  /// Keeps the spectra that a comparison with each of `others` needs.
  Baseline(Axes axes, const std::vector<store::Run>& others);

  void add(const SelectedRecord& record);

 private:
  friend class ChangeTally;

  Axes axes_;
  std::vector<double> dampings_;
  Shelf records_;   ///< Whether it was kept.
  Shelf channels_;  ///< Of a kept one: PGA, PGV, PGD, then PSA at each of `dampings_`.
};

/// Sets one run's records against the baseline.
class ChangeTally {
 public:
  ChangeTally(Baseline& baseline, const Axes& axes, std::size_t most_changed);

  void add(const SelectedRecord& record);
  [[nodiscard]] Changes changes();

  /// The largest change first.
  [[nodiscard]] const std::vector<ChangedRecord>& most_changed() const { return most_changed_; }

 private:
  /// PGA, PGV, PGD, or PSA at one period.
  struct Quantity {
    const char* name;
    double period_s;
    std::size_t in_baseline;  ///< Positions among a channel's values.
    std::size_t in_run;
    Percentiles percent;
  };

  void add_channel(const ChannelInfo& channel, const ChannelResult& result, ChangedRecord& largest);
  void rank(ChangedRecord record);

  Baseline& baseline_;
  const Axes& axes_;
  std::size_t room_;
  Changes changes_;
  std::vector<double> dampings_;  ///< The one of `changes_`, or none.
  std::vector<Quantity> quantities_;
  std::vector<ChangedRecord> most_changed_;
};

}  // namespace shakemill::tables
