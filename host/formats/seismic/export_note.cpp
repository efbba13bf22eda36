#include "host/formats/seismic/export_note.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "host/support/fields.hpp"
#include "host/support/printable.hpp"
#include "host/support/text.hpp"
#include "host/support/utc.hpp"

namespace shakemill::formats {
namespace export_notes {

constexpr std::string_view title = "shakemill export\n";

// Names of channel_fields().
constexpr auto identity_fields = std::to_array<std::string_view>(
    {"network", "station", "location", "channel", "level", "direction", "azimuth_deg", "dt_s"});
constexpr auto context_fields = std::to_array<std::string_view>({"agency_highpass_hz",
                                                                 "agency_lowpass_hz",
                                                                 "agency_initial_velocity_cm_s",
                                                                 "agency_initial_displacement_cm",
                                                                 "event_id",
                                                                 "event_name",
                                                                 "origin_time",
                                                                 "event_latitude_deg",
                                                                 "event_longitude_deg",
                                                                 "event_depth_km",
                                                                 "magnitude",
                                                                 "magnitude_type",
                                                                 "station_name",
                                                                 "station_latitude_deg",
                                                                 "station_longitude_deg",
                                                                 "station_elevation_m",
                                                                 "sensor_depth_m",
                                                                 "vs30_m_s",
                                                                 "site_class",
                                                                 "flags"});

bool among(std::span<const std::string_view> names, std::string_view name) {
  return std::ranges::find(names, name) != names.end();
}

/// The channel as the export holds it.
ChannelInfo as_exported(const ProcessedChannel& channel) {
  ChannelInfo info = channel.info;
  const ChannelResult& result = channel.result;
  info.level = Level::corrected;
  info.dt_s = result.series.dt_s;
  info.flags = result.flags;
  info.agency_highpass_hz = std::fmax(result.corners.highpass_hz, info.agency_highpass_hz);
  info.agency_lowpass_hz = std::fmin(result.corners.lowpass_hz, info.agency_lowpass_hz);
  info.initial_velocity_cm_s = result.initial_velocity_cm_s;
  info.initial_displacement_cm = result.initial_displacement_cm;
  return info;
}

std::string note_lines(const ChannelInfo& info, std::span<const std::string_view> names) {
  constexpr std::size_t longest_text = 120;
  std::string lines;
  for (const Field<ChannelInfo>& field : channel_fields()) {
    if (!among(names, field.name)) continue;
    const Cell cell = field.get(info);
    if (const auto* text = std::get_if<std::string>(&cell)) {
      // An empty name counts too, as it undoes a stand-in such as the network XX.
      if (text->empty() && !among(identity_fields, field.name)) continue;
      lines += fmt::format("{}: {}\n", field.name, printable(*text).substr(0, longest_text));
    } else if (const auto* time = std::get_if<std::int64_t>(&cell)) {
      lines += fmt::format("{}: {}\n", field.name, format_utc(*time));
    } else if (const auto* real = std::get_if<double>(&cell); real && !std::isnan(*real)) {
      lines += fmt::format("{}: {}\n", field.name, *real);
    }
  }
  return lines;
}

void set_field(ChannelInfo& info, std::string_view name, std::string_view value) {
  if (!among(identity_fields, name) && !among(context_fields, name)) return;
  const auto field = std::ranges::find(channel_fields(), name, &Field<ChannelInfo>::name);
  if (field->type == FieldType::text) return field->set(info, std::string(value));
  if (field->type == FieldType::time) {
    if (const auto time = parse_utc(value)) field->set(info, *time);
    return;
  }
  const double number = parse_number(value).value_or(missing);
  // Another program may have resampled the data since; the note only restores lost digits.
  if (name != "dt_s" || std::abs(number / info.dt_s - 1) < 1e-6) field->set(info, number);
}

std::string capitals_and_digits(std::string_view text, std::size_t most) {
  std::string code;
  for (const char c : text) {
    if (is_digit(c)) code += c;
    if (is_letter(c)) code += static_cast<char>(c & ~0x20);
  }
  return code.substr(0, most);
}

char axis_letter(const ChannelInfo& info, const std::string& taken) {
  std::string choices = "123456789ABCDFGHIJKLMOPQSUVWXY";
  if (info.direction == Direction::up) choices.insert(0, "Z");
  if (info.direction == Direction::down) choices.insert(0, "3");
  if (info.direction == Direction::horizontal && info.azimuth_deg == 0) choices.insert(0, "N");
  if (info.direction == Direction::horizontal && info.azimuth_deg == 90) choices.insert(0, "E");
  return choices[std::min(choices.find_first_not_of(taken), choices.size() - 1)];
}

}  // namespace export_notes

std::string identity_note(const ProcessedChannel& channel) {
  using namespace export_notes;
  return fmt::format("{}units: {}\n{}{}", title, export_unit,
                     channel.info.start_time ? "" : "start_time: unknown\n",
                     note_lines(as_exported(channel), identity_fields));
}

std::string full_note(const ProcessedChannel& channel) {
  using namespace export_notes;
  std::string note = identity_note(channel) + note_lines(as_exported(channel), context_fields);
  for (const std::string& line : describe_processing(channel)) note += "processing: " + line + '\n';
  return note;
}

void read_export_note(std::string_view note, Trace& trace) {
  if (!note.starts_with(export_notes::title)) return;
  trace.exported = true;
  for (const std::string_view line : split(note, '\n')) {
    const std::size_t colon = line.find(':');
    if (colon == std::string_view::npos) continue;
    const std::string_view name = line.substr(0, colon);
    const std::string_view value = trim(line.substr(colon + 1));
    if (name == "units") trace.unit = value;
    if (name == "start_time") trace.undated = true;
    export_notes::set_field(trace.channel.info, name, value);
  }
}

UtcTime series_start(const ProcessedChannel& channel) {
  const std::optional<UtcTime>& start = channel.info.start_time;
  return start ? add_seconds(*start, channel.result.series.start_s) : 0;
}

ChannelInfo SeedNamer::names_of(const ProcessedChannel& channel) {
  using namespace export_notes;
  const ChannelInfo& info = channel.info;
  if (info.record_id != record_id_) taken_axes_.clear();
  record_id_ = info.record_id;

  ChannelInfo names;
  names.network = capitals_and_digits(info.network, 2);
  names.station = capitals_and_digits(info.station, 16);
  names.location = capitals_and_digits(info.location, 2);
  if (names.network.empty()) names.network = "XX";
  if (names.station.empty()) names.station = "XXXXX";
  names.channel = info.channel.substr(0, info.channel.find(' '));
  const bool seed = names.channel.size() == 3 && names.channel[1] == 'N' &&
                    capitals_and_digits(names.channel, 3) == names.channel && !info.network.empty();
  if (!seed || taken_axes_.find(names.channel[2]) != std::string::npos) {
    const double rate_hz = 1 / channel.result.series.dt_s;
    names.channel = {rate_hz >= 80 ? 'H' : 'B', 'N', axis_letter(info, taken_axes_)};
  }
  taken_axes_ += names.channel[2];
  return names;
}

}  // namespace shakemill::formats
