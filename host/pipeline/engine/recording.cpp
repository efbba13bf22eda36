#include "host/pipeline/engine/recording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "host/pipeline/engine/quality.hpp"
#include "host/support/flags.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"
#include "host/support/utc.hpp"
#include "shakemill/error.hpp"

namespace shakemill::pipeline {
namespace {

/// The step of the record's even channels. Where all are uneven it is 200 samples/s, or 600 for the
/// finely scanned films that 200 would alias.
double common_step_s(const Record& record) {
  double densest_hz = 0;
  for (const Channel& channel : record.channels) {
    const std::vector<double>& times_s = channel.samples.times_s;
    if (times_s.empty() && channel.info.dt_s > 0 && std::isfinite(channel.info.dt_s))
      return channel.info.dt_s;
    if (times_s.size() < 2) continue;
    densest_hz = std::max(
        densest_hz, static_cast<double>(times_s.size() - 1) / (times_s.back() - times_s.front()));
  }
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

}  // namespace

Recording prepare_recording(const Record& record, const schemes::Calibration* calibration,
                            double rotate_deg) {
  Recording recording;
  std::string failure;
  std::string_view remark;
  if (calibration != nullptr || !std::isnan(rotate_deg))
    recording.adjusted = std::make_unique<Record>(record);
  try {
    if (calibration != nullptr) calibration->apply(*recording.adjusted);
  } catch (const Error& error) {
    failure = error.what();
  }
  try {
    if (!std::isnan(rotate_deg)) schemes::rotate_horizontals(*recording.adjusted, rotate_deg);
  } catch (const Error&) {
    remark = "not-rotated";  // As recorded, the channels are still right, and say where they point.
  }

  const Record& source = recording.adjusted ? *recording.adjusted : record;
  const double dt_s = common_step_s(source);
  for (const Channel& channel : source.channels) {
    auto& component = recording.components.emplace_back(
        Recording::Component{.channel = &channel, .failure = failure, .flags = channel.info.flags});
    if (!remark.empty() && channel.info.direction == Direction::horizontal)
      add_flag(component.flags, remark);
    try {
      if (failure.empty()) component.waveform = waveform_at(channel, dt_s);
    } catch (const Error& error) {
      component.failure = error.what();
    }
  }
  align_components(recording.components);
  recording.horizontals = two_horizontals(source);
  inspect(recording);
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
