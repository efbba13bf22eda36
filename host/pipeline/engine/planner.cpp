#include "host/pipeline/engine/planner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "host/pipeline/engine/grids.hpp"
#include "host/pipeline/engine/padding.hpp"
#include "host/support/flags.hpp"
#include "host/support/limits.hpp"
#include "kernels/fftw.hpp"
#include "shakemill/error.hpp"

namespace shakemill::pipeline {
namespace {

using kernels::Window;

constexpr double tail_s = 5;

/// Of a sample. Start times are rounded by about this much, so a smaller shift means nothing.
constexpr double negligible_shift = 0.02;

std::size_t nearest_index(double position) {
  return static_cast<std::size_t>(std::llround(std::max(position, 0.0)));
}

/// The whole channel, detrended and tapered as the recipe says.
kernels::Segment prepared_segment(const Recipe::Prepare& prepare, const Timeline& timeline,
                                  const Recording::Component& component,
                                  std::vector<std::string>& flags) {
  const Waveform& waveform = *component.waveform;
  kernels::Segment segment{.trace = component.trace, .window = {0, waveform.size()}};
  if (prepare.detrend != Detrend::none) segment.intercept = waveform.mean();
  if (prepare.detrend == Detrend::linear) {
    const Line line = waveform.fit_line(segment.window);
    segment.intercept = line.intercept;
    segment.slope = line.slope;
  } else if (prepare.detrend == Detrend::pre_event) {
    const std::size_t quiet = waveform.samples_in(timeline.split_s() - component.offset_s);
    if (quiet > 0) segment.intercept = waveform.mean_of({0, quiet});
    if (quiet == 0) add_flag(flags, "whole-mean");
  }

  double front_s = std::min(prepare.taper_s, prepare.taper_max_fraction * waveform.duration_s());
  double back_s = front_s;
  if (prepare.taper_spares_shaking && !timeline.steady) {
    front_s = std::min(front_s, timeline.onset_s - component.offset_s);
    back_s = std::min(back_s, component.offset_s + waveform.duration_s() - timeline.strongest_s);
  }
  segment.taper_front = waveform.samples_in(front_s);
  segment.taper_back = waveform.samples_in(back_s);
  return segment;
}

/// Says whether there was anything to correct.
bool add_instrument(const Recipe::InstrumentOptions& options, const ChannelInfo& info,
                    kernels::Transfer& transfer, std::vector<std::string>& flags) {
  if (!options.correct || info.level == Level::corrected) return false;
  const Instrument& sensor = info.instrument;
  const std::size_t poles = sensor.poles_rad_s.size();
  if (poles > 0 && poles <= kernels::max_poles && sensor.zeros_rad_s.size() <= poles) {
    transfer.poles_rad_s = sensor.poles_rad_s;
    transfer.zeros_rad_s = sensor.zeros_rad_s;
    transfer.gain = sensor.gain;
    transfer.water_level = std::pow(10, -options.water_level_db / 20);
    return true;
  }
  if (poles == 0 && sensor.frequency_hz > 0 && sensor.damping > 0) {
    transfer.pendulum_hz = sensor.frequency_hz;
    transfer.pendulum_damping = sensor.damping;
    return true;
  }
  // Most digital headers state no constants, and their sensors are flat over the pass band.
  if (sensor.analogue || poles > 0 || sensor.frequency_hz > 0)
    add_flag(flags, "unknown-transducer");
  return false;
}

Window enclosing(Window one, Window other) {
  const std::size_t first = std::min(one.first, other.first);
  return {first, std::max(one.end(), other.end()) - first};
}

/// Series that need no transform lie on the grid as they are. Its spare zeros keep their two ends
/// apart when they are interpolated.
void lay_out_unfiltered(std::span<const double> starts_s, double dt_s, PlannedRecord& planned) {
  kernels::RecordPlan& plan = planned.plan;
  const double earliest_s = std::ranges::min(starts_s);
  std::size_t end = 0;
  for (std::size_t c = 0; c < plan.channels.size(); ++c) {
    kernels::ChannelPlan& channel = plan.channels[c];
    channel.position = nearest_index((starts_s[c] - earliest_s) / dt_s);
    channel.series =
        planned.channels[c].recorded = {channel.position, channel.segment.window.count};
    planned.channels[c].origin += static_cast<double>(channel.position);
    end = std::max(end, channel.series.end());
  }
  if (end > limits::padded_samples)
    throw Error(fmt::format("too long: its channels span {} samples", end));
  plan.input_length = plan.output_length = kernels::fast_length(end + 64);
  plan.input_dt_s = plan.output_dt_s = dt_s;
}

/// Why a pair has no RotD, or nothing.
std::string why_no_rotd(const Recording& recording, const PlannedRecord& planned,
                        std::array<std::size_t, 2> pair) {
  const PlannedRecord::Placed& first = planned.channels[pair[0]];
  const PlannedRecord::Placed& second = planned.channels[pair[1]];
  const Recording::Component& one = recording.components[first.component];
  const Recording::Component& other = recording.components[second.component];
  if (std::string why = why_not_orthogonal(one.info(), other.info()); !why.empty()) return why;
  const double apart =
      second.origin - first.origin - (other.offset_s - one.offset_s) / planned.plan.output_dt_s;
  if (std::abs(apart) > 0.1) {
    return fmt::format(
        "not aligned: the horizontals' samples lie {:.2f} steps apart, and this recipe cannot "
        "shift them",
        std::abs(apart));
  }
  if (first.recorded.end() <= second.recorded.first ||
      second.recorded.end() <= first.recorded.first) {
    return "not aligned: the horizontals do not overlap in time";
  }
  return {};
}

void add_pair(const Recipe& recipe, const Recording& recording, PlannedRecord& planned) {
  if (!recording.horizontals) return;
  std::array<std::size_t, 2> pair{};
  for (std::size_t i = 0; i < 2; ++i) {
    const auto found = std::ranges::find(planned.channels, (*recording.horizontals)[i],
                                         &PlannedRecord::Placed::component);
    if (found == planned.channels.end()) return;
    pair[i] = static_cast<std::size_t>(found - planned.channels.begin());
  }
  if (!recipe.spectra.rotd.empty()) planned.pair_reason = why_no_rotd(recording, planned, pair);
  planned.plan.pair = {.channels = pair,
                       .rotd = !recipe.spectra.rotd.empty() && planned.pair_reason.empty()};
  if (!planned.plan.pair->rotd) return;
  auto& channels = planned.plan.channels;
  channels[pair[0]].response = channels[pair[1]].response =
      enclosing(channels[pair[0]].response, channels[pair[1]].response);
}

/// The values that a back end may hold for one channel's oscillators, at all their substeps.
double upsampled_size(const kernels::OscillatorBank& bank, double samples) {
  std::vector<std::size_t> distinct;
  for (const kernels::Oscillator& oscillator : bank.oscillators) {
    if (std::ranges::find(distinct, oscillator.substeps) == distinct.end())
      distinct.push_back(oscillator.substeps);
  }
  double size = 0;
  for (const std::size_t substeps : distinct) size += static_cast<double>(substeps) * samples;
  return size;
}

}  // namespace

PlannedRecord Planner::plan_correction(const Recording& recording,
                                       std::span<const Decision> decisions) const {
  PlannedRecord planned;
  std::vector<double> starts_s;
  double dt_s = 0;
  bool transforms = false;
  for (std::size_t c = 0; c < decisions.size(); ++c) {
    if (!decisions[c].ok()) continue;
    const Recording::Component& component = recording.components[c];
    dt_s = component.waveform->dt_s();
    starts_s.push_back(component.offset_s);
    auto& flags = planned.channels.emplace_back(PlannedRecord::Placed{.component = c}).flags;
    kernels::Transfer transfer{.highpass = edge_of(recipe_.filter, decisions[c].highpass, true),
                               .lowpass = edge_of(recipe_.filter, decisions[c].lowpass, false),
                               .causal = recipe_.filter.causal,
                               .warp_dt_s = recipe_.filter.warp ? dt_s : 0};
    const bool highpassed = transfer.highpass.shape != kernels::Edge::Shape::none;
    transforms = add_instrument(recipe_.instrument, component.info(), transfer, flags) ||
                 transforms || highpassed || transfer.lowpass.shape != kernels::Edge::Shape::none;
    // Without a high-pass, dividing by frequency would make the result depend on the padding.
    planned.plan.channels.push_back(
        {.segment = prepared_segment(recipe_.prepare, recording.timeline, component, flags),
         .transfer = std::move(transfer),
         .integration =
             highpassed ? kernels::Integration::fourier : kernels::Integration::trapezoid});
  }
  if (transforms || std::abs(recipe_.output.rate_hz * dt_s - 1) > 1e-9) {
    lay_out_filtered(recording, planned);
  } else {
    for (auto& channel : planned.plan.channels) channel.transfer.reset();
    lay_out_unfiltered(starts_s, dt_s, planned);
  }
  add_measures(recording, planned);
  return planned;
}

void Planner::lay_out_filtered(const Recording& recording, PlannedRecord& planned) const {
  kernels::RecordPlan& plan = planned.plan;
  const double dt_s = recording.components[planned.channels[0].component].waveform->dt_s();
  const auto offset_of = [&](std::size_t c) {
    return recording.components[planned.channels[c].component].offset_s / dt_s;
  };
  std::size_t samples = 0;
  double ringing = 0;
  double longest_period_s = 0;
  for (std::size_t c = 0; c < plan.channels.size(); ++c) {
    const kernels::Transfer& transfer = *plan.channels[c].transfer;
    samples =
        std::max(samples, nearest_index(offset_of(c)) + plan.channels[c].segment.window.count);
    ringing = std::max(ringing, ringing_s(transfer));
    if (transfer.highpass.pass_hz > 0)
      longest_period_s = std::max(longest_period_s, 1 / transfer.highpass.pass_hz);
  }
  // Transients of a set length still grow with a corner low enough to outlast them.
  double before_s = std::isnan(recipe_.padding.transient_s)
                        ? ringing / 2
                        : std::max(recipe_.padding.transient_s, 1.25 * longest_period_s);
  double after_s = before_s;
  if (recipe_.filter.causal && std::isnan(recipe_.padding.transient_s))
    after_s += std::exchange(before_s, 1);
  const TransformGrid grid =
      choose_grid(recipe_, samples, dt_s, before_s, std::max(ringing, before_s + after_s));

  plan.input_length = grid.input_length;
  plan.output_length = grid.output_length;
  const double ratio =
      static_cast<double>(grid.output_length) / static_cast<double>(grid.input_length);
  plan.input_dt_s = dt_s;
  plan.output_dt_s = dt_s / ratio;
  const auto between = [&](double from, double to) {
    const std::size_t first = nearest_index(std::ceil(from * ratio - 1e-6));
    const std::size_t end =
        std::min(nearest_index(std::floor(to * ratio + 1e-6)) + 1, grid.output_length);
    if (end < first + 2)
      throw Error(fmt::format("too short: under two samples are left at {:g} samples/s",
                              1 / plan.output_dt_s));
    return Window{first, end - first};
  };
  const auto lead = static_cast<double>(grid.lead);
  for (std::size_t c = 0; c < plan.channels.size(); ++c) {
    kernels::ChannelPlan& channel = plan.channels[c];
    PlannedRecord::Placed& placed = planned.channels[c];
    channel.position = grid.lead + nearest_index(offset_of(c));
    double shift = offset_of(c) - std::round(offset_of(c));
    if (std::abs(shift) < negligible_shift) shift = 0;
    channel.transfer->delay_s = shift * dt_s;
    const double start = static_cast<double>(channel.position) + shift;
    placed.origin = start * ratio;
    placed.recorded = between(start, start + static_cast<double>(channel.segment.window.count - 1));
    placed.filtered = channel.integration == kernels::Integration::fourier;
    channel.series = placed.filtered
                         ? between(lead - before_s / dt_s,
                                   lead + static_cast<double>(samples - 1) + after_s / dt_s)
                         : placed.recorded;
    channel.series = enclosing(channel.series, placed.recorded);
  }
}

PlannedRecord Planner::plan_measures(const Recording& recording,
                                     std::span<const SchemeChannel> channels) const {
  PlannedRecord planned;
  std::vector<double> starts_s;
  const double dt_s = channels[0].output.dt_s;
  for (const auto& [component, output, trace] : channels) {
    if (std::abs(output.dt_s - dt_s) > 1e-7 * dt_s)
      throw Error("bad step: the scheme gave its channels different steps; set output.rate_hz");
    starts_s.push_back(recording.components[component].offset_s + output.start_s);
    planned.channels.push_back(
        {.component = component, .origin = -output.start_s / dt_s, .filtered = true});
    planned.plan.channels.push_back(
        {.segment = {.trace = trace, .window = {0, output.acc_cm_s2.size()}},
         .integration = kernels::Integration::given,
         .velocity_trace = trace + 1,
         .displacement_trace = trace + 2});
  }
  lay_out_unfiltered(starts_s, dt_s, planned);
  for (PlannedRecord::Placed& placed : planned.channels) {
    const double length = recording.components[placed.component].waveform->duration_s() / dt_s;
    const std::size_t first =
        std::clamp(nearest_index(placed.origin), placed.recorded.first, placed.recorded.end() - 2);
    placed.recorded = {
        first, std::clamp(nearest_index(placed.origin + length), first + 2, placed.recorded.end()) -
                   first};
  }
  add_measures(recording, planned);
  return planned;
}

void Planner::add_measures(const Recording& recording, PlannedRecord& planned) const {
  kernels::RecordPlan& plan = planned.plan;
  const double dt_s = plan.output_dt_s;
  const Recipe::Spectra& spectra = recipe_.spectra;
  plan.bank = banks_.get(dt_s, 1, [&] { return make_bank(spectra, dt_s); });
  const double free_samples = spectra.free_vibration && !spectra.periods_s.empty()
                                  ? std::ceil(spectra.periods_s.back() / 2 / dt_s - 1e-9)
                                  : 0;
  const double steps =
      upsampled_size(*plan.bank, static_cast<double>(plan.output_length) + free_samples);
  if (std::max(steps, free_samples) > limits::upsampled_samples) {
    throw Error(
        fmt::format("too long: its oscillators need {:.0f} upsampled values, and the limit is {}; "
                    "drop the shortest or longest "
                    "periods, or raise the high-pass",
                    steps, limits::upsampled_samples));
  }
  for (std::size_t c = 0; c < plan.channels.size(); ++c) {
    kernels::ChannelPlan& channel = plan.channels[c];
    const Window recorded = planned.channels[c].recorded;
    channel.response = {channel.series.first,
                        channel.series.count + static_cast<std::size_t>(free_samples)};
    const std::size_t tail = std::min(nearest_index(tail_s / dt_s), recorded.count / 5);
    channel.tail = {recorded.end() - tail, tail};
  }
  add_pair(recipe_, recording, planned);
  if (recipe_.fourier.points_per_decade > 0) {
    const double recorded_dt_s =
        recording.components[planned.channels[0].component].waveform->dt_s();
    plan.fourier = smoothing_for(recipe_.fourier.points_per_decade, recipe_.fourier.bandwidth,
                                 plan.output_length, dt_s, 0.5 / std::max(dt_s, recorded_dt_s));
  }
  plan.return_series = recipe_.output.series;
}

kernels::DriftPlan Planner::plan_drift(const Recording& recording, std::size_t component,
                                       std::span<const double> trials_hz) const {
  const Waveform& waveform = *recording.components[component].waveform;
  std::vector<std::string> ignored;
  kernels::DriftPlan plan{.segment = prepared_segment(recipe_.prepare, recording.timeline,
                                                      recording.components[component], ignored),
                          .dt_s = waveform.dt_s(),
                          .length = kernels::fast_length(waveform.size()),
                          .limit = recipe_.snr.drift_limit};
  // Displacement has little above 8 Hz, so the trials run at 16 to 32 samples/s.
  const std::size_t thinning = std::bit_floor(std::clamp<std::size_t>(
      waveform.samples_in(1) / 16, 1, std::max<std::size_t>(plan.length / 256, 1)));
  plan.short_length = plan.length / thinning;
  plan.fitted = (waveform.size() + thinning - 1) / thinning;
  for (const double trial_hz : trials_hz)
    plan.trials.push_back(edge_of(recipe_.filter, {.pass_hz = trial_hz}, true));
  return plan;
}

}  // namespace shakemill::pipeline
