#include "host/formats/cosmos_header_writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/support/distance.hpp"
#include "host/support/text.hpp"
#include "host/support/utc.hpp"

namespace shakemill::formats {
namespace cosmos_fields {

constexpr int null_value = -999;

/// One part of <SCNL>, where dots and blanks would separate.
std::string code(const std::string& text) {
  std::string plain = header_text(text, 40);
  std::ranges::replace_if(plain, [](char c) { return c == '.' || c == ' '; }, '_');
  return plain;
}

/// "NN-SSSSSS". A code that was cut short could be another station's, so only <SCNL> then has it.
std::string short_code(const ChannelInfo& info) {
  const std::string network = code(info.network);
  const std::string station = code(info.station);
  const bool fits = network.size() <= 2 && station.size() <= 6;
  return fits ? fmt::format("{:>2}-{}", network, station) : "--";
}

int orientation(const ChannelInfo& info, bool second_horizontal) {
  if (info.direction == Direction::up) return 400;
  if (info.direction == Direction::down) return 401;
  if (info.direction == Direction::unknown) return 2000;
  if (std::isnan(info.azimuth_deg)) return second_horizontal ? 701 : 700;
  return (static_cast<int>(std::lround(info.azimuth_deg)) % 360 + 719) % 360 + 1;  // North is 360.
}

std::string orientation_text(int code) {
  if (code <= 360) return fmt::format("{:3} Deg", code);
  if (code <= 401) return code == 400 ? "Up" : "Down";
  return code <= 701 ? fmt::format("H{}", code - 699) : "Other";
}

int filter_type(FilterShape shape, bool causal) {
  if (shape == FilterShape::butterworth) return causal ? 4 : 5;
  if (shape == FilterShape::none) return null_value;
  return shape == FilterShape::cosine ? 2 : 3;
}

/// The real header has a place for moment, surface-wave and local magnitudes, and one for others.
std::size_t magnitude_place(const std::string& type) {
  if (starts_with_ignoring_case(type, "mw")) return 13;
  if (starts_with_ignoring_case(type, "ms")) return 14;
  return starts_with_ignoring_case(type, "ml") ? 15 : 16;
}

/// A number in a fixed width, or blanks.
std::string fixed(double value, int width, int decimals) {
  return std::isnan(value) ? std::string(width, ' ')
                           : fmt::format("{:{}.{}f}", value, width, decimals);
}

std::string clock_time(const std::optional<UtcTime>& time) {
  if (!time) return "unknown";
  const CivilTime t = to_civil(*time);
  return fmt::format("{:04}/{:02}/{:02} {:02}:{:02}:{:02}.{:03} UTC", t.year, t.month, t.day,
                     t.hour, t.minute, t.second, t.nanosecond / 1'000'000);
}

std::optional<UtcTime> first_value_time(const ProcessedChannel& channel) {
  if (!channel.info.start_time) return std::nullopt;
  return add_seconds(*channel.info.start_time, channel.result.series.start_s);
}

std::string filter_line(const Corners& corners) {
  const std::string below =
      std::isnan(corners.highpass_hz)
          ? "Record not high-pass filtered"
          : fmt::format("Record filtered below {:5.4g} Hz (periods over {:5.4g} secs)",
                        corners.highpass_hz, 1 / corners.highpass_hz);
  return std::isnan(corners.lowpass_hz)
             ? below + ", and not low-pass filtered"
             : fmt::format("{}, and above {:4.4g} Hz", below, corners.lowpass_hz);
}

}  // namespace cosmos_fields

void append_cosmos_reals(std::string& text, std::span<const double> values) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    append_exponential(text, std::isnan(values[i]) ? cosmos_fields::null_value : values[i], 16, 8);
    if (i % 5 == 4 || i + 1 == values.size()) text += '\n';
  }
}

CosmosHeaderWriter::CosmosHeaderWriter(const ProcessedChannel& channel, bool second_horizontal)
    : channel_(channel) {
  using cosmos_fields::code;
  const ChannelInfo& info = channel.info;
  integers_.fill(missing);
  reals_.fill(missing);
  integer(4) = 120;   // The format's version.
  integer(11) = 199;  // A network that is known by its code alone.
  integer(54) = cosmos_fields::orientation(info, second_horizontal);
  real(34) = info.dt_s;
  real(35) = static_cast<double>(info.samples) * info.dt_s;
  real(40) = info.instrument.frequency_hz;
  real(41) = info.instrument.damping;
  real(62) = 1000 * channel.result.series.dt_s;
  real(68) = channel.result.initial_velocity_cm_s;
  real(69) = channel.result.initial_displacement_cm;
  set_place();
  set_time();
  set_filters();

  comment(fmt::format("<SCNL>{}.{}.{}.{} ", code(info.station), code(info.channel),
                      code(info.network), info.location.empty() ? "--" : code(info.location)));
  comment(" Channel: " + header_text(info.channel_id, 200));
  for (const std::string& line : describe_processing(channel)) comment(" " + line);
}

void CosmosHeaderWriter::set_place() {
  const Site& site = channel_.info.site;
  const Event& event = channel_.info.event;
  real(1) = site.latitude_deg;
  real(2) = site.longitude_deg;
  real(3) = site.elevation_m;
  real(4) = site.vs30_m_s / 1000;
  real(10) = event.latitude_deg;
  real(11) = event.longitude_deg;
  real(12) = event.depth_km;
  real(cosmos_fields::magnitude_place(event.magnitude_type)) = event.magnitude;
  real(17) = epicentral_distance_km(event, site);
}

void CosmosHeaderWriter::set_time() {
  const auto start = cosmos_fields::first_value_time(channel_);
  if (!start) return;
  // Rounded to the microsecond first, so that the seconds never print as 60.
  const CivilTime time = to_civil(*start + 500);
  integer(40) = time.year;
  integer(41) = time.day_of_year;
  integer(42) = time.month;
  integer(43) = time.day;
  integer(44) = time.hour;
  integer(45) = time.minute;
  real(30) = time.second + std::floor(time.nanosecond / 1000.0) * 1e-6;
}

void CosmosHeaderWriter::set_filters() {
  const Recipe::Filter& filter = channel_.recipe.filter;
  const auto set = [&](std::size_t type, std::size_t corner, double frequency_hz, FilterShape shape,
                       int order) {
    const bool applied = !std::isnan(frequency_hz);
    integer(type) = applied ? cosmos_fields::filter_type(shape, filter.causal) : 0;
    real(corner) = frequency_hz;
    if (applied && shape == FilterShape::butterworth) {
      real(corner + 1) = 6 * order * filter.passes;  // Decibels per octave.
    }
  };
  set(61, 54, channel_.result.corners.highpass_hz, filter.shape, filter.order);
  const bool agram = channel_.recipe.classic.scheme == Scheme::agram;
  set(62, 57, channel_.result.corners.lowpass_hz, agram ? FilterShape::cosine : filter.shape,
      filter.lowpass_order.value_or(filter.order));
}

std::string CosmosHeaderWriter::event_lines() const {
  using cosmos_fields::fixed;
  const Event& event = channel_.info.event;
  std::string hypocentre = fixed(event.latitude_deg, 9, 5) + fixed(event.longitude_deg, 11, 5);
  if (!std::isnan(event.depth_km)) hypocentre += fmt::format(" H={:3.0f}km", event.depth_km);
  if (!std::isnan(event.magnitude)) {
    const std::string type = event.magnitude_type.empty() ? "M" : event.magnitude_type;
    hypocentre += fmt::format(" {}={:g}", header_text(type, 8), event.magnitude);
  }
  return fmt::format("Record of {} Earthquake\nHypocenter:{}\nOrigin: {}\n",
                     header_text(event.name.empty() ? event.id : event.name, 59), hypocentre,
                     cosmos_fields::clock_time(event.origin_time));
}

std::string CosmosHeaderWriter::station_lines() const {
  using cosmos_fields::fixed;
  const ChannelInfo& info = channel_.info;
  return fmt::format(
      "Statn No:           Code:{:9}      {}\n"
      "Coords:{}{}  Site geology: {}\n"
      "Recorder:                                         Sensor:\n"
      "Rcrd start time: {}\n"
      "Sta Chan   ?:{:7} (Rcrdr Chan  ?) Location: {}\n"
      "Raw record length = {} sec, Uncor max = {:.6g} cm/sec2\n",
      cosmos_fields::short_code(info), header_text(info.site.name, 40),
      fixed(info.site.latitude_deg, 8, 4), fixed(info.site.longitude_deg, 10, 4),
      header_text(info.site.site_class, 38),
      cosmos_fields::clock_time(cosmos_fields::first_value_time(channel_)),
      cosmos_fields::orientation_text(static_cast<int>(integers_[53])),
      header_text(info.location, 33), fixed(reals_[34], 7, 3), info.raw_peak_cm_s2);
}

std::string CosmosHeaderWriter::text(std::string_view title, std::string_view note) const {
  std::string text = fmt::format(
      "{:26}(Format v01.20 with 13 text lines)\n{}{}Processed: {:29} {}\n{}\n"
      "Values used when parameter or data value is unknown/unspecified:   -999, -999.00\n"
      " 100 Integer-header values follow on  10 lines, Format= (10I8)\n",
      title, event_lines(), station_lines(), "shakemill " SHAKEMILL_VERSION ",", note,
      cosmos_fields::filter_line(channel_.result.corners));
  for (std::size_t i = 0; i < integers_.size(); ++i) {
    text += fmt::format("{:8.0f}{}", std::fmax(integers_.at(i), cosmos_fields::null_value),
                        i % 10 == 9 ? "\n" : "");
  }
  text +=
      fmt::format(" 100 Real-header values follow on  20 lines, Format= {}\n", cosmos_real_format);
  append_cosmos_reals(text, reals_);
  text +=
      fmt::format("{:4} Comment line(s) follow, each starting with a \"|\":\n", comments_.size());
  for (const std::string& line : comments_) text += "|" + line + "\n";
  return text;
}

std::string CosmosHeaderWriter::last_line(std::string_view content) const {
  return fmt::format("End-of-data for Chan{} {}\n", cosmos_fields::code(channel_.info.channel),
                     content);
}

}  // namespace shakemill::formats
