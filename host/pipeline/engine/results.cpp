#include "host/pipeline/engine/results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/pipeline/engine/grids.hpp"
#include "host/pipeline/engine/quality.hpp"
#include "host/schemes/steps.hpp"
#include "host/support/derived.hpp"
#include "host/support/flags.hpp"
#include "host/support/names.hpp"

namespace shakemill::pipeline {
namespace {

/// How far inside its corner an edge's gain reaches 0.95, as a ratio of frequencies: 1.25 for the
/// fifth-order Butterworth filter, as in the NGA databases.
double usable_margin(const kernels::Edge& edge) {
  if (edge.shape != kernels::Edge::Shape::butterworth) return 1;
  return std::round(100 * std::pow(std::pow(0.95, -2.0 / edge.passes) - 1, -0.5 / edge.order)) /
         100;
}

Corners corners_applied(const Recipe& recipe, const Decision& decision, const ChannelInfo& info) {
  Corners corners{decision.highpass.pass_hz, decision.lowpass.pass_hz, decision.highpass.limit,
                  decision.lowpass.limit};
  double lowest_hz =
      corners.highpass_hz * usable_margin(edge_of(recipe.filter, decision.highpass, true));
  double highest_hz = corners.lowpass_hz;
  if (!(recipe.output.rate_hz * info.dt_s >= 1))
    highest_hz = std::fmin(highest_hz, recipe.output.rate_hz / 2);
  if (info.level == Level::corrected) {  // What an agency has filtered out does not come back.
    if (info.agency_highpass_hz > 0)
      lowest_hz = std::fmax(lowest_hz, 1.25 * info.agency_highpass_hz);
    if (info.agency_lowpass_hz > 0) highest_hz = std::fmin(highest_hz, info.agency_lowpass_hz);
  }
  corners.usable_min_period_s = 1 / highest_hz;
  corners.usable_max_period_s = 1 / lowest_hz;
  return corners;
}

/// Turns positions on the output grid into seconds from a channel's first recorded sample.
struct Clock {
  double origin;
  double dt_s;

  [[nodiscard]] double operator()(double position) const { return (position - origin) * dt_s; }
};

Measures measures_of(const kernels::ChannelMotion& motion, Clock clock) {
  const auto [start, most, nearly_all] = motion.husid_positions;
  constexpr double cm_per_m = 100;
  return {.pga_cm_s2 = motion.acc_cm_s2.value,
          .pgv_cm_s = motion.vel_cm_s.value,
          .pgd_cm = motion.dis_cm.value,
          .pga_time_s = clock(motion.acc_cm_s2.position),
          .pgv_time_s = clock(motion.vel_cm_s.position),
          .pgd_time_s = clock(motion.dis_cm.position),
          .arias_m_s = std::numbers::pi / (2 * standard_gravity_cm_s2) * motion.acc_squared_cm2_s3 /
                       cm_per_m,
          .cav_cm_s = motion.cav_cm_s,
          .cav5_cm_s = motion.cav5_cm_s,
          .d5_75_s = (most - start) * clock.dt_s,
          .d5_95_s = (nearly_all - start) * clock.dt_s,
          .bracketed_s = static_cast<double>(motion.bracketed_samples) * clock.dt_s};
}

ResponseSpectra spectra_of(const Recipe::Spectra& wanted, const kernels::ChannelMotion& motion,
                           Clock clock) {
  ResponseSpectra spectra;
  for (auto* values : {&spectra.sd_cm, &spectra.sv_cm_s, &spectra.sa_cm_s2}) {
    values->reserve(wanted.dampings.size() * wanted.periods_s.size());
  }
  const kernels::Peak still{0, motion.acc_cm_s2.position};
  const kernels::OscillatorPeaks rigid{still, still, motion.acc_cm_s2};
  auto next = motion.oscillators.begin();
  for (std::size_t d = 0; d < wanted.dampings.size(); ++d) {
    for (const double period_s : wanted.periods_s) {
      const kernels::OscillatorPeaks& peaks = period_s > 0 ? *next++ : rigid;
      spectra.sd_cm.push_back(peaks.sd_cm.value);
      spectra.sv_cm_s.push_back(peaks.sv_cm_s.value);
      spectra.sa_cm_s2.push_back(peaks.sa_cm_s2.value);
      if (!wanted.peak_times) continue;
      spectra.sd_time_s.push_back(clock(peaks.sd_cm.position));
      spectra.sv_time_s.push_back(clock(peaks.sv_cm_s.position));
      spectra.sa_time_s.push_back(clock(peaks.sa_cm_s2.position));
    }
  }
  return spectra;
}

/// The integral of the 5 % damped PSV from 0.1 to 2.5 s, if the recipe's periods lie densely there.
double housner_intensity_cm(const Recipe::Spectra& wanted, const std::vector<double>& sd_cm) {
  constexpr double from_s = 0.1;
  constexpr double to_s = 2.5;
  constexpr double widest_gap_s = 0.25;
  const std::vector<double>& periods_s = wanted.periods_s;
  const auto damping = std::ranges::find(wanted.dampings, 0.05);
  if (damping == wanted.dampings.end() || periods_s.empty() || periods_s.front() > from_s ||
      periods_s.back() < to_s)
    return missing;
  const double* row = sd_cm.data() + (damping - wanted.dampings.begin()) * std::ssize(periods_s);
  double integral = 0;
  for (std::size_t p = 1; p < periods_s.size(); ++p) {
    const double left_s = std::max(periods_s[p - 1], from_s);
    const double right_s = std::min(periods_s[p], to_s);
    if (right_s <= left_s) continue;
    if (periods_s[p] - periods_s[p - 1] > widest_gap_s) return missing;
    const double along =
        ((left_s + right_s) / 2 - periods_s[p - 1]) / (periods_s[p] - periods_s[p - 1]);
    integral += (right_s - left_s) * std::lerp(pseudo_velocity_cm_s(row[p - 1], periods_s[p - 1]),
                                               pseudo_velocity_cm_s(row[p], periods_s[p]), along);
  }
  return integral;
}

/// Takes a sixth-order baseline off the acceleration, so that it integrates from rest to the
/// velocity and displacement that are stored with it.
void make_compatible(Series& series) {
  schemes::Values acc(series.acc_cm_s2.begin(), series.acc_cm_s2.end());
  const auto twice = [&] {
    return schemes::integrate(schemes::integrate(acc, series.dt_s), series.dt_s);
  };
  const schemes::Values drift = schemes::fit_polynomial(twice(), series.dt_s, 2, 6);
  schemes::Values baseline;
  for (std::size_t power = 2; power < drift.size(); ++power)
    baseline.push_back(static_cast<double>(power * (power - 1)) * drift[power]);
  schemes::subtract_polynomial(acc, series.dt_s, baseline);

  series.acc_cm_s2.assign(acc.begin(), acc.end());
  acc.assign(series.acc_cm_s2.begin(),
             series.acc_cm_s2.end());  // What is stored is what must integrate.
  const schemes::Values vel = schemes::integrate(acc, series.dt_s);
  const schemes::Values dis = schemes::integrate(vel, series.dt_s);
  series.vel_cm_s.assign(vel.begin(), vel.end());
  series.dis_cm.assign(dis.begin(), dis.end());
}

Series stored_series(Transients transients, const PlannedRecord::Placed& placed,
                     kernels::Window measured, kernels::ChannelMotion& motion, Clock clock) {
  const kernels::Window kept = transients == Transients::keep ? measured : placed.recorded;
  const auto cut = [&](std::vector<float>& values) {
    values.resize(kept.end() - measured.first);
    values.erase(values.begin(),
                 values.begin() + static_cast<std::ptrdiff_t>(kept.first - measured.first));
    return std::move(values);
  };
  Series series{clock(static_cast<double>(kept.first)), clock.dt_s, cut(motion.acc_series),
                cut(motion.vel_series), cut(motion.dis_series)};
  if (transients == Transients::strip_compatible && placed.filtered) make_compatible(series);
  return series;
}

void fill_channel(const Recipe& recipe, Computed& computed, std::size_t index,
                  ChannelResult& result) {
  const PlannedRecord::Placed& placed = computed.planned.channels[index];
  kernels::ChannelMotion& motion = computed.motion.channels[index];
  for (const std::string& flag : placed.flags) add_flag(result.flags, flag);
  if (drifts_at_tail(motion)) add_flag(result.flags, "tail-drift");
  result.reason = rejection_by_flags(recipe, result.flags);
  if (!result.reason.empty()) result.status = Status::rejected;
  // Peaks would hide a NaN; a sum does not.
  if (!std::isfinite(motion.acc_squared_cm2_s3 + motion.vel_cm_s.value + motion.dis_cm.value)) {
    result.status = Status::failed;
    result.reason =
        "overflow: the corrected motion is not finite; check the instrument's constants and the "
        "corners";
  }
  if (result.status != Status::ok) return;

  const Clock clock{placed.origin, computed.planned.plan.output_dt_s};
  result.measures = measures_of(motion, clock);
  result.spectra = spectra_of(recipe.spectra, motion, clock);
  result.measures.housner_cm = housner_intensity_cm(recipe.spectra, result.spectra.sd_cm);
  result.fourier_cm_s = motion.fourier_cm_s;
  if (!recipe.output.series) return;
  result.series = stored_series(recipe.output.transients, placed,
                                computed.planned.plan.channels[index].series, motion, clock);
  result.initial_velocity_cm_s = result.series.vel_cm_s.front();
  result.initial_displacement_cm = result.series.dis_cm.front();
}

/// From the bank's order to that of the recipe's RotD dampings and periods.
std::vector<RotD> rotd_on_axes(const Recipe::Spectra& wanted, const std::vector<RotD>& in_bank) {
  std::vector<double> rotated = bank_dampings(wanted);
  std::erase_if(rotated,
                [&](double damping) { return std::ranges::count(wanted.rotd, damping) == 0; });
  std::vector<RotD> on_axes;
  for (const double damping : wanted.rotd) {
    const auto row = std::ranges::find(rotated, damping) - rotated.begin();
    auto next = in_bank.begin() + row * std::ssize(in_bank) / std::ssize(rotated);
    for (const double period_s : wanted.periods_s)
      on_axes.push_back(period_s > 0 ? *next++ : RotD{0, 0, 0});
  }
  return on_axes;
}

void fill_pair(const Recipe& recipe, const Recording& recording, const Computed* computed,
               RecordResult& result) {
  if (!recording.horizontals) {
    result.pair_reason = "no pair: the record does not have exactly two horizontal channels";
    return;
  }
  for (const std::size_t c : *recording.horizontals) {
    if (result.channels[c].status == Status::ok) continue;
    result.pair_reason =
        fmt::format("no pair: the horizontal {} is {}", recording.components[c].info().channel,
                    name_of(result.channels[c].status));
    return;
  }
  const kernels::PairMotion& motion = computed->motion.pair;
  PairResult& pair = result.pair.emplace(
      PairResult{.first = (*recording.horizontals)[0], .second = (*recording.horizontals)[1]});
  pair.eas_cm_s = motion.eas_cm_s;
  result.pair_reason = computed->planned.pair_reason;
  if (!computed->planned.plan.pair->rotd) return;
  pair.pga_cm_s2 = motion.acc_cm_s2;
  pair.pgv_cm_s = motion.vel_cm_s;
  pair.pgd_cm = motion.dis_cm;
  pair.sd_cm = rotd_on_axes(recipe.spectra, motion.sd_cm);
}

}  // namespace

RecordResult assemble_result(const Recipe& recipe, const Recording& recording,
                             std::span<const Decision> decisions, std::span<const SnrOutcome> snr,
                             Computed* computed) {
  RecordResult result;
  for (std::size_t c = 0; c < decisions.size(); ++c) {
    const Decision& decision = decisions[c];
    const Recording::Component& component = recording.components[c];
    ChannelResult& channel = result.channels.emplace_back(
        ChannelResult{decision.status, decision.reason, decision.flags});
    if (component.waveform && recording.timeline.onset_s > 0)
      channel.onset_s = recording.timeline.onset_s - component.offset_s;
    if (decision.ok()) channel.corners = corners_applied(recipe, decision, component.info());
    if (!snr.empty()) channel.snr = snr[c].curves;
    if (recording.adjusted) result.adjusted.push_back(component.info());
  }
  for (std::size_t i = 0; computed != nullptr && i < computed->planned.channels.size(); ++i) {
    fill_channel(recipe, *computed, i, result.channels[computed->planned.channels[i].component]);
  }
  fill_pair(recipe, recording, computed, result);
  return result;
}

}  // namespace shakemill::pipeline
