#include "host/pipeline/engine/recording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "host/pipeline/engine/quality.hpp"
#include "host/support/flags.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"
#include "host/support/utc.hpp"
#include "shakemill/error.hpp"

namespace shakemill::pipeline {
namespace {

/// The step that nine in ten of the times keep, as in a digital record with a gap; else missing.
double usual_step_s(const std::vector<double>& times_s) {
  std::vector<double> steps_s(times_s.size());
  std::adjacent_difference(times_s.begin(), times_s.end(), steps_s.begin());
  steps_s.erase(steps_s.begin());
  std::erase_if(steps_s, [](double step_s) { return std::isnan(step_s); });
  if (steps_s.empty()) return missing;
  std::ranges::sort(steps_s);
  const double median_s = std::round(steps_s[steps_s.size() / 2] * 1e9) / 1e9;
  const double spread_s = steps_s[steps_s.size() * 19 / 20] - steps_s[steps_s.size() / 20];
  return median_s >= 1e-6 && spread_s < 0.01 * median_s ? median_s : missing;
}

/// The step of the record's even channels. Where all are uneven it is 200 samples/s, or 600 for the
/// finely scanned films that 200 would alias.
double common_step_s(const Record& record) {
  double usual_s = missing;
  double densest_hz = 0;
  for (const Channel& channel : record.channels) {
    const std::vector<double>& times_s = channel.samples.times_s;
    if (times_s.empty() && channel.info.dt_s > 0 && std::isfinite(channel.info.dt_s))
      return channel.info.dt_s;
    if (times_s.size() < 2) continue;
    if (!channel.info.instrument.analogue) usual_s = std::fmin(usual_s, usual_step_s(times_s));
    densest_hz = std::max(
        densest_hz, static_cast<double>(times_s.size() - 1) / (times_s.back() - times_s.front()));
  }
  if (!std::isnan(usual_s)) return usual_s;
  return densest_hz > 300 ? 1.0 / 600 : 1.0 / 200;
}

Waveform waveform_at(const Channel& channel, double dt_s) {
  if (channel.samples.times_s.empty()) {
    const double own_s = channel.info.dt_s;
    if (!(own_s >= 1e-6 && own_s <= 1e3))
      throw Error(fmt::format("bad step: {:g} s between samples", own_s));
    if (std::abs(own_s - dt_s) > 1e-7 * dt_s) {
      throw Error(
          fmt::format("bad step: {:g} s, while its record has {:g} s; give it a record of its own",
                      own_s, dt_s));
    }
  }
  return {channel, dt_s};
}

/// By start times if all have one. Otherwise the channels share their time origin.
void align_components(std::vector<Recording::Component>& components) {
  std::vector<Recording::Component*> usable;
  for (auto& component : components) {
    if (component.waveform) usable.push_back(&component);
  }
  const bool timed = std::ranges::all_of(
      usable, [](const auto* one) { return one->info().start_time.has_value(); });
  double earliest_s = std::numeric_limits<double>::infinity();
  for (auto* component : usable) {
    const std::vector<double>& times_s = component->channel->samples.times_s;
    if (timed) {
      component->offset_s =
          seconds_between(*usable[0]->info().start_time, *component->info().start_time);
    } else if (!times_s.empty()) {
      component->offset_s = times_s.front();
    }
    earliest_s = std::min(earliest_s, component->offset_s);
  }
  for (auto* component : usable) {
    component->offset_s -= earliest_s;
    if (component->offset_s / component->waveform->dt_s() <= limits::channel_samples) continue;
    component->failure =
        fmt::format("bad times: it starts {:g} s after its record", component->offset_s);
    component->waveform.reset();
  }
}

std::optional<std::array<std::size_t, 2>> two_horizontals(const Record& record) {
  std::vector<std::size_t> found;
  for (std::size_t c = 0; c < record.channels.size(); ++c) {
    if (record.channels[c].info.direction == Direction::horizontal) found.push_back(c);
  }
  if (found.size() != 2) return std::nullopt;
  return std::array{found[0], found[1]};
}

/// Flags each channel, and picks the timeline from those that can be trusted with it.
void inspect(Recording& recording) {
  std::vector<PlacedWaveform> sound;
  std::vector<PlacedWaveform> spiked;
  bool analogue = false;
  for (std::size_t c = 0; c < recording.components.size(); ++c) {
    Recording::Component& component = recording.components[c];
    if (!component.waveform) continue;
    const Waveform& waveform = *component.waveform;
    const Waveform* other = nullptr;
    if (const auto& pair = recording.horizontals; pair && std::ranges::count(*pair, c) > 0) {
      const auto& partner = recording.components[(*pair)[0] + (*pair)[1] - c].waveform;
      other = partner ? &*partner : nullptr;
    }
    const bool spike = has_spike(waveform);
    if (is_dead(waveform, other)) add_flag(component.flags, "dead");
    if (is_clipped(waveform, component.info().instrument)) add_flag(component.flags, "clipped");
    if (spike) add_flag(component.flags, "spike");
    (spike ? spiked : sound).push_back({&waveform, component.offset_s});
    analogue = analogue || component.info().instrument.analogue;
  }
  if (sound.empty() && spiked.empty()) return;

  const Timeline& timeline = recording.timeline =
      pick_timeline(sound.empty() ? spiked : sound, analogue);
  for (auto& component : recording.components) {
    if (!component.waveform) continue;
    if (timeline.late && !timeline.steady) add_flag(component.flags, "late-trigger");
    if (timeline.several_events) add_flag(component.flags, "several-events");
  }
}

/// With a `failure`, no channel gets a waveform.
Recording recording_of(const Record& record, const std::string& failure) {
  Recording recording;
  const double dt_s = common_step_s(record);
  for (const Channel& channel : record.channels) {
    auto& component = recording.components.emplace_back(
        Recording::Component{.channel = &channel, .failure = failure, .flags = channel.info.flags});
    try {
      if (failure.empty()) component.waveform = waveform_at(channel, dt_s);
    } catch (const Error& error) {
      component.failure = error.what();
    }
  }
  align_components(recording.components);
  recording.horizontals = two_horizontals(record);
  inspect(recording);
  return recording;
}

bool is_unusable(const Recording::Component& component) {
  return !component.waveform || std::ranges::count(component.flags, "dead") > 0;
}

/// As recorded, the channels are still right and say where they point, so failing is only flagged.
void rotate_if_sound(const Recording& as_recorded, double azimuth_deg, Record& record) {
  const auto unusable = [&](std::size_t c) { return is_unusable(as_recorded.components[c]); };
  try {
    if (as_recorded.horizontals && std::ranges::any_of(*as_recorded.horizontals, unusable))
      throw Error("a horizontal is dead");
    schemes::rotate_horizontals(record, azimuth_deg);
  } catch (const Error&) {
    for (Channel& channel : record.channels) {
      if (channel.info.direction == Direction::horizontal)
        add_flag(channel.info.flags, "not-rotated");
    }
  }
}

}  // namespace

Recording prepare_recording(const Record& record, const schemes::Calibration* calibration,
                            double rotate_deg) {
  Recording as_recorded = recording_of(record, {});
  if (calibration == nullptr && std::isnan(rotate_deg)) return as_recorded;

  // Mixing channels hides their faults, so these are found first, and spread with the samples.
  auto adjusted = std::make_unique<Record>(record);
  for (std::size_t c = 0; c < record.channels.size(); ++c) {
    for (const std::string& flag : as_recorded.components[c].flags) {
      if (flag == "clipped" || flag == "spike") add_flag(adjusted->channels[c].info.flags, flag);
    }
  }
  std::string failure;
  try {
    if (calibration != nullptr) calibration->apply(*adjusted);
  } catch (const Error& error) {
    failure = error.what();
  }
  if (!std::isnan(rotate_deg)) rotate_if_sound(as_recorded, rotate_deg, *adjusted);

  Recording recording = recording_of(*adjusted, failure);
  for (std::size_t c = 0; c < record.channels.size(); ++c) {
    if (as_recorded.components[c].waveform && is_unusable(as_recorded.components[c]))
      add_flag(recording.components.at(c).flags, "dead");
  }
  recording.adjusted = std::move(adjusted);
  return recording;
}

std::string why_not_orthogonal(const ChannelInfo& first, const ChannelInfo& second) {
  const double apart_deg = std::fmod(std::abs(first.azimuth_deg - second.azimuth_deg), 180);
  if (std::abs(apart_deg - 90) > 2) {
    return fmt::format("not orthogonal: the horizontals point to {:g} and {:g} degrees",
                       first.azimuth_deg, second.azimuth_deg);
  }
  // Without azimuths, two named axes of one sensor (L and T, H1 and H2) are at right angles.
  if (std::isnan(apart_deg) && equals_ignoring_case(first.channel, second.channel)) {
    return "not orthogonal: the horizontals have the same name and no azimuths";
  }
  return {};
}

}  // namespace shakemill::pipeline
