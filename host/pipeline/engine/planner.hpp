#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "host/pipeline/engine/corners.hpp"
#include "host/pipeline/engine/recording.hpp"
#include "host/schemes/scheme.hpp"
#include "kernels/cache.hpp"
#include "kernels/plan.hpp"
#include "shakemill/recipe.hpp"

namespace shakemill::pipeline {

/// A record's plan, with what it takes to read the answer.
struct PlannedRecord {
  struct Placed {
    std::size_t component = 0;
    double origin = 0;         ///< Position of the first recorded sample on the output grid.
    kernels::Window recorded;  ///< The series without its transients.
    bool filtered = false;     ///< Whether it has transients at all.
    std::vector<std::string> flags;
  };

  kernels::RecordPlan plan;
  std::vector<Placed> channels;  ///< One per channel of the plan: those whose decision is `ok`.
  std::string pair_reason;
};

/// A channel that a classic scheme has corrected. Its three series are consecutive traces.
struct SchemeChannel {
  std::size_t component = 0;
  schemes::Output output;
  std::size_t first_trace = 0;
};

/// Makes the plans of one recipe. Its functions throw Error with a "kind: detail" reason.
class Planner {
 public:
  explicit Planner(const Recipe& recipe) : recipe_(recipe) {}

  /// At least one decision must be `ok`.
  [[nodiscard]] PlannedRecord plan_correction(const Recording& recording,
                                              std::span<const Decision> decisions) const;

  [[nodiscard]] PlannedRecord plan_measures(const Recording& recording,
                                            std::span<const SchemeChannel> channels) const;

  [[nodiscard]] kernels::DriftPlan plan_drift(const Recording& recording, std::size_t component,
                                              std::span<const double> trials_hz) const;

 private:
  void lay_out_filtered(const Recording& recording, PlannedRecord& planned) const;
  void add_measures(const Recording& recording, PlannedRecord& planned) const;

  const Recipe& recipe_;
  mutable kernels::Cache<double, kernels::OscillatorBank> banks_{64};
};

}  // namespace shakemill::pipeline
