#include "host/schemes/mixing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/schemes/transform.hpp"
#include "host/support/flags.hpp"
#include "host/support/utc.hpp"
#include "shakemill/error.hpp"

namespace shakemill::schemes {
namespace {

/// AGRAM's rate for digitised film. The other schemes' rates divide it, so none loses by it.
constexpr double uneven_rate_hz = 600;

/// In steps: samples that are closer than this were taken together.
constexpr double simultaneous = 0.05;

double length_s(const Channel& channel) {
  const Samples& samples = channel.samples;
  return samples.times_s.empty() ? static_cast<double>(samples.size() - 1) * channel.info.dt_s
                                 : samples.times_s.back() - samples.times_s.front();
}

void resample(Channel& channel, double from_s, std::size_t count) {
  Samples& samples = channel.samples;
  Values& times_s = samples.times_s;
  for (std::size_t i = times_s.size(); i < samples.size(); ++i) {
    times_s.push_back(static_cast<double>(i) * channel.info.dt_s);
  }
  Values at_s(count);
  for (std::size_t i = 0; i < count; ++i) {
    at_s[i] = times_s.front() + from_s + static_cast<double>(i) / uneven_rate_hz;
  }
  samples.values = interpolate(times_s, samples.values, at_s);
  times_s.clear();
  channel.info.dt_s = 1 / uneven_rate_hz;
}

void cut(Channel& channel, double from_s, std::size_t count, double dt_s, std::string_view kind) {
  Values& values = channel.samples.values;
  const double first = from_s / dt_s;
  const double drift = (channel.info.dt_s / dt_s - 1) * static_cast<double>(values.size());
  if (std::abs(first - std::round(first)) > simultaneous || std::abs(drift) > simultaneous) {
    throw Error(fmt::format(
        "{}: the channels were not sampled at the same instants, so they cannot be combined",
        kind));
  }
  values.erase(values.begin(), values.begin() + std::lround(first));
  values.resize(count, values.back());
}

}  // namespace

double seconds_after(const Channel& origin, const Channel& channel) {
  if (origin.info.start_time && channel.info.start_time) {
    return seconds_between(*origin.info.start_time, *channel.info.start_time);
  }
  const auto first_s = [](const Samples& of) { return of.times_s.empty() ? 0 : of.times_s[0]; };
  return first_s(channel.samples) - first_s(origin.samples);
}

void share_times(std::span<Channel* const> channels, std::string_view kind) {
  Values starts_s;
  double end_s = HUGE_VAL;
  bool even = true;
  for (const Channel* channel : channels) {
    const Samples& samples = channel->samples;
    if (samples.size() < 2 ||
        (samples.times_s.empty() ? !(channel->info.dt_s > 0)
                                 : samples.times_s.size() != samples.size())) {
      throw Error(
          fmt::format("{}: channel {} has no samples or no times", kind, channel->info.channel));
    }
    starts_s.push_back(seconds_after(*channels.front(), *channel));
    end_s = std::min(end_s, starts_s.back() + length_s(*channel));
    even = even && samples.times_s.empty();
  }
  const double start_s = *std::max_element(starts_s.begin(), starts_s.end());
  const double dt_s = even ? channels.front()->info.dt_s : 1 / uneven_rate_hz;
  if (!(end_s - start_s >= dt_s)) {
    throw Error(fmt::format("{}: the channels share no span of time", kind));
  }
  const std::size_t count = checked_length((end_s - start_s) / dt_s + 1 + simultaneous);
  for (std::size_t i = 0; i < channels.size(); ++i) {
    Channel& channel = *channels[i];
    ChannelInfo& info = channel.info;
    const double from_s = start_s - starts_s[i];
    if (length_s(channel) > end_s - start_s + 0.1) add_flag(info.flags, "cut-to-common-span");
    editable_values(channel);
    even ? cut(channel, from_s, count, dt_s, kind) : resample(channel, from_s, count);
    info.samples = count;
    if (info.start_time) info.start_time = add_seconds(*info.start_time, from_s);
  }
  for (Channel* channel : channels) {
    for (const Channel* other : channels) {
      if (other == channel) continue;
      for (const std::string& flag : other->info.flags) add_flag(channel->info.flags, flag);
    }
  }
}

Values& editable_values(Channel& channel) {
  Samples& samples = channel.samples;
  samples.values = samples.acceleration_cm_s2();
  samples.counts = {};
  samples.scale_cm_s2 = 1;
  channel.info.header_peak_cm_s2 = missing;
  return samples.values;
}

bool is_pendulum(const Instrument& sensor) {
  return sensor.poles_rad_s.empty() && sensor.frequency_hz > 0 && sensor.damping > 0;
}

Values as_recorded_by(const Values& values, double dt_s, const Instrument* from,
                      const Instrument& to) {
  // In 2 / (damping * frequency) seconds a pendulum's free swing falls by 3e-6.
  const std::size_t margin = checked_length(64 + 2 / (to.damping * to.frequency_hz * dt_s));
  const std::size_t length = kernels::fast_length(values.size() + 2 * margin);
  Spectrum spectrum = forward_transform(
      extend(values, margin, length - values.size() - margin, Ends::mirrored), length);
  const auto size = static_cast<double>(length);
  for (std::size_t k = 0; k < spectrum.size(); ++k) {
    const double frequency_hz = static_cast<double>(k) / (size * dt_s);
    if (from != nullptr) spectrum[k] *= pendulum_correction(*from, frequency_hz);
    spectrum[k] /= size * pendulum_correction(to, frequency_hz);
  }
  kernels::AlignedVector<double> result(length);
  kernels::inverse_fft(spectrum.data(), result);
  return {result.begin() + margin, result.begin() + margin + values.size()};
}

}  // namespace shakemill::schemes
