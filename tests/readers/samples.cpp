#include "tests/readers/samples.hpp"

#include <cmath>
#include <stdexcept>

#include "tests/support/files.hpp"

namespace shakemill::test {

std::string sample_text(std::string_view file) {
  return read_bytes(source_folder() / "datasets/samples" / file);
}

formats::Reading read_text(std::string_view text, const ReadOptions& options,
                           const std::string& name) {
  return formats::read_source({.name = name, .bytes = text, .options = options});
}

std::string edited(std::string text, std::string_view from, std::string_view to) {
  const std::size_t at = text.find(from);
  if (at == std::string::npos) throw std::logic_error("not in the text: " + std::string(from));
  return text.replace(at, from.size(), to);
}

std::string replaced_everywhere(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::vector<Channel> sound_channels(std::string_view text, const ReadOptions& options) {
  formats::Reading reading = read_text(text, options);
  if (!reading.problems.empty()) throw std::runtime_error(reading.problems.front());
  if (reading.channels.empty()) throw std::runtime_error("skipped: " + reading.skipped);
  return std::move(reading.channels);
}

std::string problems_of(std::string_view text, const ReadOptions& options) {
  std::string joined;
  for (const std::string& problem : read_text(text, options).problems) joined += problem + '\n';
  return joined;
}

bool same_motion(const Channel& one, const Channel& other) {
  const auto same = [](double x, double y) { return x == y || (std::isnan(x) && std::isnan(y)); };
  const ChannelInfo& a = one.info;
  const ChannelInfo& b = other.info;
  return one.samples.acceleration_cm_s2() == other.samples.acceleration_cm_s2() &&
         one.samples.times_s == other.samples.times_s && same(a.dt_s, b.dt_s) &&
         a.start_time == b.start_time && a.direction == b.direction &&
         same(a.azimuth_deg, b.azimuth_deg) && a.level == b.level &&
         same(a.instrument.frequency_hz, b.instrument.frequency_hz) &&
         same(a.instrument.damping, b.instrument.damping) &&
         same(a.site.longitude_deg, b.site.longitude_deg) &&
         a.event.origin_time == b.event.origin_time && same(a.event.magnitude, b.event.magnitude);
}

}  // namespace shakemill::test
