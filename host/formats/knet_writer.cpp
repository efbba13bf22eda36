#include "host/formats/knet_writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>
#include <span>

#include "host/support/utc.hpp"

namespace shakemill::formats {
namespace {
namespace knet_writing {

constexpr double pre_trigger_s = 15;

CivilTime in_japan(UtcTime time) { return to_civil(add_seconds(time, 9 * 3600)); }

std::string time_text(UtcTime time) {
  const CivilTime t = in_japan(time);
  return fmt::format("{}/{:02}/{:02} {:02}:{:02}:{:02}", t.year, t.month, t.day, t.hour, t.minute,
                     t.second);
}

std::string direction_text(const ChannelInfo& info) {
  if (info.direction == Direction::up) return "U-D";
  return info.azimuth_deg == 0 ? "N-S" : "E-W";
}

double peak_about_mean(std::span<const std::int32_t> counts) {
  const double mean = std::accumulate(counts.begin(), counts.end(), 0.0) / counts.size();
  const auto [least, most] = std::ranges::minmax(counts);
  return std::max(most - mean, mean - least);
}

std::string header_text(const Channel& channel, std::string_view memo) {
  const ChannelInfo& info = channel.info;
  const Samples& samples = channel.samples;
  const std::string record_time = time_text(add_seconds(info.start_time.value(), pre_trigger_s));
  std::string text;
  const auto line = [&text](std::string_view label, const auto& value) {
    text += fmt::format("{:<18}{}\n", label, value);
  };
  line("Origin Time", time_text(info.event.origin_time.value()));
  line("Lat.", info.event.latitude_deg);
  line("Long.", info.event.longitude_deg);
  line("Depth. (km)", info.event.depth_km);
  line("Mag.", fmt::format("{:.1f}", info.event.magnitude));
  line("Station Code", info.station);
  line("Station Lat.", info.site.latitude_deg);
  line("Station Long.", info.site.longitude_deg);
  line("Station Height(m)", info.site.elevation_m);
  line("Record Time", record_time);
  line("Sampling Freq(Hz)", fmt::format("{}Hz", std::lround(1 / info.dt_s)));
  line("Duration Time(s)", std::lround(samples.size() * info.dt_s));
  line("Dir.", direction_text(info));
  line("Scale Factor", fmt::format("{}(gal)/{}", knet_full_scale_cm_s2,
                                   std::lround(knet_full_scale_cm_s2 / samples.scale_cm_s2)));
  line("Max. Acc. (gal)",
       fmt::format("{:.3f}", peak_about_mean(samples.counts) * samples.scale_cm_s2));
  line("Last Correction", record_time);
  line("Memo.", memo);
  return text;
}

/// Eight to a line, each right-aligned in eight columns and followed by a blank.
void append_counts(std::string& text, std::span<const std::int32_t> counts) {
  constexpr std::size_t per_line = 8;
  constexpr std::ptrdiff_t columns = 8;
  std::array<char, 11> digits{};
  const std::size_t start = text.size();
  text.resize(start + counts.size() * (digits.size() + 2), ' ');
  char* out = text.data() + start;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    char* end = std::to_chars(digits.data(), digits.data() + digits.size(), counts[i]).ptr;
    out += std::max<std::ptrdiff_t>(0, columns - (end - digits.data()));
    out = std::copy(digits.data(), end, out) + 1;
    if ((i + 1) % per_line == 0 || i + 1 == counts.size()) *out++ = '\n';
  }
  text.resize(out - text.data());
}

}  // namespace knet_writing
}  // namespace

std::string knet_text(const Channel& channel, std::string_view memo) {
  std::string text = knet_writing::header_text(channel, memo);
  knet_writing::append_counts(text, channel.samples.counts);
  return text;
}

std::string knet_file_name(const ChannelInfo& info) {
  const CivilTime t = knet_writing::in_japan(info.event.origin_time.value());
  const std::string direction = knet_writing::direction_text(info);
  return fmt::format("{}{:02}{:02}{:02}{:02}{:02}.{}{}", info.station, t.year % 100, t.month, t.day,
                     t.hour, t.minute, direction.front(), direction.back());
}

}  // namespace shakemill::formats
