#include "host/pipeline/engine/corners.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/pipeline/engine/grids.hpp"
#include "host/pipeline/engine/quality.hpp"
#include "host/pipeline/engine/snr.hpp"
#include "host/support/flags.hpp"
#include "shakemill/error.hpp"

namespace shakemill::pipeline {
namespace {

/// Of the Nyquist frequency: under the recorders' anti-alias filters, and as far as a user may go.
constexpr double automatic_ceiling = 0.75;
constexpr double capped_ceiling = 0.9;

/// A low-pass under this takes away much of the PGA.
constexpr double narrow_band_hz = 5;

bool is_ramp(FilterShape shape) {
  return shape == FilterShape::cosine || shape == FilterShape::ormsby;
}

double nyquist_hz(const Recipe& recipe, const Waveform& waveform) {
  return std::fmin(1 / waveform.dt_s(), recipe.output.rate_hz) / 2;
}

/// The classes that gmprocess uses where there is no noise to measure.
double corner_for_magnitude(double magnitude, bool highpass) {
  if (std::isnan(magnitude)) {
    throw Error(
        "no magnitude: the file states none; supply it with --events, or choose other corners");
  }
  if (magnitude <= 3.5) return highpass ? 0.5 : 25;
  if (magnitude <= 5.5) return highpass ? 0.3 : 35;
  return highpass ? 0.1 : 40;
}

ChosenCorner corner_by_rule(const Corner& corner, bool highpass, const ChannelInfo& info) {
  switch (corner.rule) {
    case CornerRule::fixed:
      return {corner.pass_hz, corner.stop_hz, "recipe"};
    case CornerRule::magnitude:
      return {corner_for_magnitude(info.event.magnitude, highpass), missing, "magnitude"};
    case CornerRule::snr:
      return {.limit = "snr", .from_snr = true};
    case CornerRule::none:
      break;
  }
  return {};
}

/// Hodder's rule for short records: the whole ramp moves up until enough cycles fit.
void fit_ramp_to_record(const Recipe::Filter& filter, double duration_s, ChosenCorner& highpass) {
  if (!is_ramp(filter.shape) || std::isnan(highpass.pass_hz)) return;
  const double stop_hz = edge_of(filter, highpass, true).stop_hz;
  const double least_hz = filter.highpass_min_cycles / duration_s;
  if (least_hz > stop_hz)
    highpass = {highpass.pass_hz + least_hz - stop_hz, least_hz, "record-length"};
}

void cap_lowpass(const Recipe& recipe, double nyquist, Decision& decision) {
  ChosenCorner& lowpass = decision.lowpass;
  if (lowpass.limit == "magnitude" && lowpass.pass_hz > automatic_ceiling * nyquist) {
    lowpass = {automatic_ceiling * nyquist, missing, "nyquist"};
  }
  // The classic chains interpolate first, and know their own limits.
  if (recipe.classic.scheme == Scheme::fourier && lowpass.pass_hz >= nyquist * (1 - 1e-9)) {
    lowpass = {capped_ceiling * nyquist, nyquist, "nyquist"};
    add_flag(decision.flags, "lowpass-capped");
  }
}

void choose_by_header(const Recipe& recipe, const CornerTable& table,
                      const Recording::Component& component, Decision& decision) {
  const CornerTable::Choice listed = table.choice_for(component.info());
  for (const bool highpass : {true, false}) {
    const Corner& by_recipe = highpass ? recipe.filter.highpass : recipe.filter.lowpass;
    const std::optional<Corner>& by_table = highpass ? listed.highpass : listed.lowpass;
    ChosenCorner& chosen = highpass ? decision.highpass : decision.lowpass;
    if (!by_table || by_recipe.rule == CornerRule::fixed)
      chosen = corner_by_rule(by_recipe, highpass, component.info());
    if (highpass) fit_ramp_to_record(recipe.filter, component.waveform->duration_s(), chosen);
    if (!by_table) continue;
    // An exported corner that comes back unchanged keeps the recipe's ramp.
    const bool unchanged = by_table->pass_hz == chosen.pass_hz && std::isnan(by_table->stop_hz);
    chosen = {by_table->pass_hz, unchanged ? chosen.stop_hz : by_table->stop_hz, "table"};
  }
  cap_lowpass(recipe, nyquist_hz(recipe, *component.waveform), decision);
}

/// Both horizontals take the narrower side, unless that would leave one of them no band.
void share_automatic_corners(const Recording& recording, std::vector<Decision>& decisions) {
  if (!recording.horizontals) return;
  Decision& first = decisions[(*recording.horizontals)[0]];
  Decision& second = decisions[(*recording.horizontals)[1]];
  if (!first.ok() || !second.ok()) return;
  if (2 * std::fmax(first.highpass.pass_hz, second.highpass.pass_hz) >
      std::fmin(first.lowpass.pass_hz, second.lowpass.pass_hz))
    return;
  const auto share = [](ChosenCorner& one, ChosenCorner& other, double shared_hz) {
    for (ChosenCorner* corner : {&one, &other}) {
      if (one.from_snr && other.from_snr && corner->pass_hz != shared_hz)
        *corner = {shared_hz, missing, "other-horizontal", true};
    }
  };
  share(first.highpass, second.highpass, std::max(first.highpass.pass_hz, second.highpass.pass_hz));
  share(first.lowpass, second.lowpass, std::min(first.lowpass.pass_hz, second.lowpass.pass_hz));
}

}  // namespace

void Decision::end(Status how, std::string why) {
  status = how;
  reason = std::move(why);
  highpass = lowpass = {};
}

std::vector<Decision> decide_from_header(const Recipe& recipe, const CornerTable& table,
                                         const Recording& recording) {
  std::vector<Decision> decisions;
  for (const Recording::Component& component : recording.components) {
    Decision& decision = decisions.emplace_back(Decision{.flags = component.flags});
    if (!component.waveform) {
      decision.end(Status::failed, component.failure);
    } else if (std::string why = rejection_by_flags(recipe, decision.flags); !why.empty()) {
      decision.end(Status::rejected, std::move(why));
    } else if (recipe.filter.shape != FilterShape::none) {
      try {
        choose_by_header(recipe, table, component, decision);
      } catch (const Error& error) {
        decision.end(Status::failed, error.what());
      }
    }
  }
  return decisions;
}

void decide_from_snr(const Recipe& recipe, const Recording& recording,
                     std::span<const SnrOutcome> outcomes, std::vector<Decision>& decisions) {
  for (std::size_t c = 0; c < decisions.size(); ++c) {
    Decision& decision = decisions[c];
    if (!decision.highpass.from_snr && !decision.lowpass.from_snr) continue;
    try {
      if (!outcomes[c].failure.empty()) throw Error(outcomes[c].failure);
      const std::string& source = outcomes[c].curves.noise_source;
      if (recipe.snr.noise == NoiseSource::automatic && source != "pre-event")
        add_flag(decision.flags, "noise-" + source);
      const SignalBand band = widest_band(outcomes[c].curves, recipe.snr.cutoff);
      if (decision.highpass.from_snr)
        decision.highpass = {band.lowest_hz, missing, band.lower_limit, true};
      if (!decision.lowpass.from_snr) continue;
      decision.lowpass = {band.highest_hz, missing, band.upper_limit, true};

      const double ceiling_hz =
          automatic_ceiling * nyquist_hz(recipe, *recording.components[c].waveform);
      if (decision.lowpass.pass_hz > ceiling_hz)
        decision.lowpass = {ceiling_hz, missing, "nyquist", true};
      if (decision.lowpass.pass_hz > recipe.snr.max_lowpass_hz)
        decision.lowpass = {recipe.snr.max_lowpass_hz, missing, "maximum", true};
    } catch (const Error& error) {
      decision.end(Status::rejected, error.what());
    }
  }
  share_automatic_corners(recording, decisions);
}

std::vector<double> drift_trials_hz(const Recipe& recipe, const Decision& decision) {
  const double start_hz = decision.highpass.pass_hz;
  const double top_hz = std::fmin(recipe.snr.drift_max_highpass_hz, decision.lowpass.pass_hz / 2);
  if (!decision.highpass.from_snr || recipe.snr.drift_limit <= 0 || start_hz >= top_hz) return {};
  std::vector<double> trials_hz{start_hz};
  const std::vector<double>& grid_hz = snr_frequencies_hz();
  for (std::size_t j = 0; j < grid_hz.size(); j += 2) {
    if (grid_hz[j] > start_hz && grid_hz[j] <= top_hz) trials_hz.push_back(grid_hz[j]);
  }
  return trials_hz;
}

void settle_corners(const Recipe& recipe, const Recording& recording,
                    std::vector<Decision>& decisions) {
  share_automatic_corners(recording, decisions);
  for (std::size_t c = 0; c < decisions.size(); ++c) {
    Decision& decision = decisions[c];
    if (!decision.ok()) continue;
    const Waveform& waveform = *recording.components[c].waveform;
    if (decision.highpass.from_snr)
      fit_ramp_to_record(recipe.filter, waveform.duration_s(), decision.highpass);
    if (decision.lowpass.from_snr && decision.lowpass.pass_hz < narrow_band_hz)
      add_flag(decision.flags, "narrow-band");
    const double top_hz = std::fmin(decision.lowpass.pass_hz, nyquist_hz(recipe, waveform));
    if (decision.highpass.pass_hz >= top_hz) {
      decision.end(Status::rejected, fmt::format("no pass band: the high-pass, {:g} Hz, is not "
                                                 "below this channel's upper limit, {:g} Hz",
                                                 decision.highpass.pass_hz, top_hz));
    }
  }
}

kernels::Edge edge_of(const Recipe::Filter& filter, const ChosenCorner& corner, bool highpass) {
  using Shape = kernels::Edge::Shape;
  if (std::isnan(corner.pass_hz)) return {};
  if (!is_ramp(filter.shape)) {
    return {.shape = Shape::butterworth,
            .pass_hz = corner.pass_hz,
            .order = highpass ? filter.order : filter.lowpass_order.value_or(filter.order),
            .passes = filter.passes};
  }
  const double usual_stop_hz = highpass ? 0.4 * corner.pass_hz : corner.pass_hz + 1;
  return {.shape = filter.shape == FilterShape::cosine ? Shape::cosine : Shape::ormsby,
          .pass_hz = corner.pass_hz,
          .stop_hz = std::isnan(corner.stop_hz) ? usual_stop_hz : corner.stop_hz};
}

}  // namespace shakemill::pipeline
