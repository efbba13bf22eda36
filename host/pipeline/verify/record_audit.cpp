#include "host/pipeline/verify/record_audit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "kernels/reference/backend.hpp"

namespace shakemill::pipeline {
namespace {

Recipe without_measures(Recipe recipe) {
  recipe.spectra.periods_s.clear();
  recipe.spectra.rotd.clear();
  recipe.fourier.points_per_decade = 0;
  recipe.output.series = false;
  return recipe;
}

/// Whether the two records' ratios fall on different sides of the cutoff only where the
/// reference's is within the tolerance of it, and do so somewhere.
bool ties_with_cutoff(const RecordResult& found, const RecordResult& expected, double cutoff) {
  bool tie = false;
  for (std::size_t c = 0; c < expected.channels.size(); ++c) {
    const SignalAndNoise& ours = found.channels[c].snr;
    const SignalAndNoise& theirs = expected.channels[c].snr;
    for (std::size_t j = 0; j < std::min(ours.signal.size(), theirs.signal.size()); ++j) {
      if ((ours.signal[j] >= cutoff * ours.noise[j]) ==
          (theirs.signal[j] >= cutoff * theirs.noise[j]))
        continue;
      if (!(std::abs(theirs.signal[j] / theirs.noise[j] / cutoff - 1) <= usual_tolerance))
        return false;
      tie = true;
    }
  }
  return tie;
}

double corner_error(double found_hz, double expected_hz) {
  return std::isnan(found_hz) && std::isnan(expected_hz) ? 0 : std::abs(found_hz / expected_hz - 1);
}

}  // namespace

RecordAudit::RecordAudit(const Recipe& recipe, const std::filesystem::path& corners)
    : cutoff_(recipe.snr.cutoff),
      whole_({recipe}, corners),
      corners_only_({without_measures(recipe)}, corners) {}

RecordResult RecordAudit::run(kernels::Backend& backend, const Record& record,
                              Ledger& ledger) const {
  Ledger own;
  RecordResult found = std::move(whole_.run(*make_auditor(backend, own), {&record, 1})[0]);
  const std::vector<Agreement> agreements = own.agreements();
  ledger.merge(agreements);
  if (std::ranges::all_of(found.channels,
                          [](const ChannelResult& channel) { return channel.snr.signal.empty(); }))
    return found;

  const RecordResult expected =
      std::move(corners_only_.run(*kernels::reference::make_backend(), {&record, 1})[0]);
  const auto drift = std::ranges::find(agreements, drift_quantity, &Agreement::quantity);
  const bool tie =
      (drift != agreements.end() && drift->ties > 0) || ties_with_cutoff(found, expected, cutoff_);
  for (std::size_t c = 0; c < found.channels.size(); ++c) {
    if (found.channels[c].status == Status::failed) continue;
    const Corners& ours = found.channels[c].corners;
    const Corners& theirs = expected.channels[c].corners;
    const double error = corner_error(ours.highpass_hz, theirs.highpass_hz) +
                         corner_error(ours.lowpass_hz, theirs.lowpass_hz);
    ledger.note({.quantity = "corners",
                 .channel_id = record.channels[c].info.channel_id,
                 .error = tie ? 0 : error,
                 .tie = tie && error != 0},
                [&] {
                  return error == 0
                             ? std::string()
                             : fmt::format("{:g}-{:g} Hz, reference {:g}-{:g} Hz", ours.highpass_hz,
                                           ours.lowpass_hz, theirs.highpass_hz, theirs.lowpass_hz);
                });
  }
  return found;
}

}  // namespace shakemill::pipeline
