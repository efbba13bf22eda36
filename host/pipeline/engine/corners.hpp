#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/pipeline/engine/corner_table.hpp"
#include "host/pipeline/engine/recording.hpp"
#include "kernels/plan.hpp"
#include "shakemill/recipe.hpp"
#include "shakemill/result.hpp"

namespace shakemill::pipeline {

/// One side of a channel's band-pass.
struct ChosenCorner {
  double pass_hz = missing;  ///< Missing: no filter on this side.
  double stop_hz = missing;  ///< Missing: the shape's or the scheme's default.
  std::string limit;
  bool from_snr = false;
};

/// What is decided about a channel before it is corrected.
struct Decision {
  Status status = Status::ok;
  std::string reason;
  std::vector<std::string> flags;
  ChosenCorner highpass;
  ChosenCorner lowpass;

  [[nodiscard]] bool ok() const { return status == Status::ok; }
  void end(Status how, std::string why);
};

/// A channel's signal-to-noise curves, or why it has none.
struct SnrOutcome {
  SignalAndNoise curves;
  std::string failure;
};

/// The first step: status, flags, and the corners that need no spectra. Those that do are marked.
std::vector<Decision> decide_from_header(const Recipe& recipe, const CornerTable& table,
                                         const Recording& recording);

/// The second: the band above the cutoff, which the two horizontals share. One outcome per channel.
void decide_from_snr(const Recipe& recipe, const Recording& recording,
                     std::span<const SnrOutcome> outcomes, std::vector<Decision>& decisions);

/// The high-pass corners that the displacement test tries in turn; empty if it does not apply.
std::vector<double> drift_trials_hz(const Recipe& recipe, const Decision& decision);

/// The last, once that test has raised high-passes: shares them again, and rejects crossed corners.
void settle_corners(const Recipe& recipe, const Recording& recording,
                    std::vector<Decision>& decisions);

kernels::Edge edge_of(const Recipe::Filter& filter, const ChosenCorner& corner, bool highpass);

}  // namespace shakemill::pipeline
