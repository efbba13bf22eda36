#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "host/formats/knet_writer.hpp"
#include "host/pipeline/synth/waveform.hpp"
#include "host/support/utc.hpp"
#include "shakemill/error.hpp"
#include "shakemill/synth.hpp"

namespace shakemill::pipeline::synthetic {
namespace {

constexpr double count_cm_s2 = formats::knet_full_scale_cm_s2 / 6182761.0;

struct Component {
  const char* code;
  Direction direction;
  double azimuth_deg;
};

constexpr std::array components{Component{"N-S", Direction::horizontal, 0},
                                Component{"E-W", Direction::horizontal, 90},
                                Component{"U-D", Direction::up, missing}};

void check_model(const SynthModel& model) {
  if (model.duration_s != 0 && (model.duration_s < 2 || model.duration_s > 3600)) {
    throw Error(fmt::format("synth: the duration is {} s. Choose 2 to 3600 s.", model.duration_s));
  }
  if (model.rate_hz != 0 && (model.rate_hz < 10 || model.rate_hz > 2000)) {
    throw Error(fmt::format("synth: the rate is {} samples/s. Choose 10 to 2000.", model.rate_hz));
  }
}

void spoil_scenario(Scenario& scenario, SynthFault fault) {
  if (fault == SynthFault::noise_only) scenario.plateau_cm_s = 0;
  if (fault == SynthFault::late_trigger) {
    const double late_s = std::round(scenario.s_arrival_s + 0.3 * scenario.shaking_s);
    scenario.start_time = add_seconds(scenario.start_time, late_s);
    scenario.p_arrival_s -= late_s;
    scenario.s_arrival_s -= late_s;
  }
}

double largest_size(const std::vector<double>& values) {
  const auto [least, most] = std::ranges::minmax(values);
  return std::max(most, -least);
}

void spoil_samples(std::vector<double>& acc_cm_s2, SynthFault fault) {
  if (fault == SynthFault::dead) std::ranges::fill(acc_cm_s2, 0);
  if (fault == SynthFault::spike) acc_cm_s2[acc_cm_s2.size() * 4 / 5] = 2 * largest_size(acc_cm_s2);
  if (fault == SynthFault::clipped) {
    const double limit = 0.3 * largest_size(acc_cm_s2);
    for (double& value : acc_cm_s2) value = std::clamp(value, -limit, limit);
  }
}

Samples to_counts(const std::vector<double>& acc_cm_s2, int offset_counts) {
  Samples samples{.counts = std::vector<std::int32_t>(acc_cm_s2.size()),
                  .scale_cm_s2 = count_cm_s2};
  std::ranges::transform(acc_cm_s2, samples.counts.begin(), [offset_counts](double value) {
    return offset_counts + static_cast<int>(value * (1 / count_cm_s2) + std::copysign(0.5, value));
  });
  return samples;
}

ChannelInfo describe(const Scenario& scenario, const Component& component, const Samples& samples) {
  const auto [least, most] = std::ranges::minmax(samples.counts);
  ChannelInfo info{.station = scenario.station,
                   .channel = component.code,
                   .direction = component.direction,
                   .azimuth_deg = component.azimuth_deg,
                   .level = Level::raw_counts,
                   .start_time = scenario.start_time,
                   .samples = samples.size(),
                   .dt_s = 1.0 / scenario.rate_hz,
                   .raw_peak_cm_s2 = std::max(most, -least) * count_cm_s2,
                   .instrument = {.resolution_cm_s2 = count_cm_s2},
                   .event = scenario.event,
                   .site = scenario.site};
  info.source = formats::knet_file_name(info);
  info.channel_id = info.source;
  info.record_id = info.source.substr(0, info.source.find('.'));
  return info;
}

Record make_record(const SynthModel& model, std::size_t index) {
  check_model(model);
  const SynthFault fault = synthetic_fault(model, index);
  Scenario scenario = make_scenario(model, index);
  spoil_scenario(scenario, fault);
  Record record;
  for (std::size_t i = 0; i < components.size(); ++i) {
    Random random(model.seed, Stream::channel, index * components.size() + i);
    const int offset_counts = random.integer(-30'000, 30'000);
    std::vector<double> acc_cm_s2 =
        simulate_component(scenario, components[i].direction == Direction::up, random);
    if (components[i].azimuth_deg == 90) spoil_samples(acc_cm_s2, fault);
    Channel& channel = record.channels.emplace_back();
    channel.samples = to_counts(acc_cm_s2, offset_counts);
    channel.info = describe(scenario, components[i], channel.samples);
  }
  return record;
}

}  // namespace
}  // namespace shakemill::pipeline::synthetic

namespace shakemill {

SynthFault synthetic_fault(const SynthModel& model, std::size_t index) {
  // These are the nearest stations of their events, where the motion is strong enough to clip.
  constexpr std::size_t first = 16;
  constexpr std::size_t every = 24;
  constexpr auto kinds = static_cast<std::size_t>(SynthFault::noise_only);
  if (!model.bad_records || index % every != first) return SynthFault::none;
  return static_cast<SynthFault>(1 + index / every % kinds);
}

Record synthetic_record(const SynthModel& model, std::size_t index) {
  return pipeline::synthetic::make_record(model, index);
}

}  // namespace shakemill
