#include "host/pipeline/pack/identity.hpp"

#include <fmt/core.h>
#include <xxhash.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <vector>

#include "host/support/text.hpp"
#include "host/support/utc.hpp"

namespace shakemill::packing {
namespace {

/// "HN" of HNE: one location code can have several kinds of sensor.
std::string_view seed_family(const ChannelInfo& info) {
  const std::string_view code = std::string_view(info.channel).substr(0, info.channel.find(' '));
  const auto among = [](char letter, std::string_view letters) {
    return letters.find(letter) != std::string_view::npos;
  };
  // Without a network, three letters may be a bearing such as ENE.
  const bool seed = code.size() == 3 && among(code[0], "FGDCESHBML") && among(code[1], "NLGH") &&
                    (!info.network.empty() || code[0] == 'H' || code[0] == 'B');
  return seed ? code.substr(0, 2) : "";
}

std::string event_key(const Event& event) {
  if (!event.id.empty()) return event.id;
  return (event.origin_time ? format_utc(*event.origin_time) : "") + event.name;
}

/// The same for every NaN, and for steps that differ only by rounding.
std::string key_number(double number) {
  return std::isnan(number) ? "" : fmt::format("{:.9g}", number + 0.0);
}

std::string shared_traits(const ChannelInfo& info) {
  return fmt::format("{}\t{}\t{}\t{}\t{}\t{}\t{}\t{}\t{}\t{}", info.network, info.station,
                     info.location, seed_family(info), key_number(info.site.sensor_depth_m),
                     static_cast<int>(info.level), info.format, key_number(info.dt_s),
                     info.start_time.has_value(), event_key(info.event));
}

template <typename Range>
std::uint64_t hash_range(const Range& range, std::uint64_t seed) {
  return XXH3_64bits_withSeed(range.data(), range.size() * sizeof(range[0]), seed);
}

/// ASCII letters and digits, with one '-' for whatever lies between them.
std::string id_part(std::string_view text, std::size_t most) {
  std::string part;
  for (const char c : text) {
    if (is_letter(c) || is_digit(c)) {
      part += c;
    } else if (!part.empty() && part.back() != '-') {
      part += '-';
    }
  }
  part.resize(std::min(part.size(), most));
  if (part.ends_with('-')) part.pop_back();
  return part;
}

std::string compact_time(UtcTime time) {
  const CivilTime civil = to_civil(time);
  return fmt::format("{:04}{:02}{:02}T{:02}{:02}{:02}", civil.year, civil.month, civil.day,
                     civil.hour, civil.minute, civil.second);
}

}  // namespace

std::string sensor_key(const ChannelInfo& info) {
  std::string key = shared_traits(info);
  // The less a file says about where and when, the more it takes to join it to another.
  const bool dated = info.start_time || !event_key(info.event).empty();
  if (info.station.empty() || (!dated && info.direction == Direction::unknown)) {
    key += '\t' + info.source_checksum;
  } else if (!dated) {
    key += fmt::format("\t{}", info.samples);
  }
  return key;
}

std::uint64_t fingerprint_of(const Channel& channel) {
  const ChannelInfo& info = channel.info;
  const Samples& samples = channel.samples;
  const std::string traits =
      fmt::format("{}\t{}\t{}\t{}\t{}\t{}\t{}", info.channel, info.start_time.value_or(0),
                  static_cast<int>(info.direction), key_number(info.azimuth_deg),
                  key_number(samples.scale_cm_s2), key_number(info.instrument.frequency_hz),
                  key_number(info.instrument.damping));
  std::uint64_t hash = hash_range(traits, 0);
  hash = hash_range(samples.counts, hash);
  hash = hash_range(samples.values, hash);
  return hash_range(samples.times_s, hash);
}

std::string record_id_of(std::span<const ChannelInfo> channels,
                         std::span<const std::uint64_t> fingerprints) {
  const ChannelInfo& first = *std::ranges::min_element(channels, {}, &ChannelInfo::start_time);
  std::vector<std::uint64_t> sorted(fingerprints.begin(), fingerprints.end());
  std::ranges::sort(sorted);
  const std::uint64_t hash = hash_range(sorted, hash_range(shared_traits(first), 0));

  const std::optional<UtcTime> time = first.start_time ? first.start_time : first.event.origin_time;
  const std::string station = id_part(first.station, 24);
  std::string id;
  for (const std::string& part :
       {id_part(first.network, 8), station.empty() ? "unknown" : station,
        id_part(first.location, 20),
        time ? compact_time(*time) : id_part(event_key(first.event), 28)}) {
    if (!part.empty()) id += part + '.';
  }
  // The digits only have to tell apart records whose ids are otherwise equal.
  const std::size_t digits = time && !station.empty() ? 6 : 12;
  return fmt::format("{}v{}.{}", id, static_cast<int>(first.level),
                     fmt::format("{:016x}", hash).substr(0, digits));
}

void assign_ids(const std::string& record_id, std::span<ChannelInfo> channels) {
  std::set<std::string> taken;
  for (std::size_t i = 0; i < channels.size(); ++i) {
    std::string label = id_part(channels[i].channel, 16);
    if (label.empty() || !taken.insert(lower(label)).second) label += fmt::format("_{}", i + 1);
    channels[i].record_id = record_id;
    channels[i].channel_id = fmt::format("{}.{}", record_id, label);
  }
}

}  // namespace shakemill::packing
