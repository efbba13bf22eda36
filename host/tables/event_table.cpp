#include "host/tables/event_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/support/text.hpp"
#include "host/support/utc.hpp"
#include "shakemill/error.hpp"

namespace shakemill::tables {
namespace {

bool same_number(double first, double second) {
  return first == second || (std::isnan(first) && std::isnan(second));
}

bool same_event(const Event& first, const Event& second) {
  return first.id == second.id && first.origin_time == second.origin_time &&
         same_number(first.latitude_deg, second.latitude_deg) &&
         same_number(first.longitude_deg, second.longitude_deg) &&
         same_number(first.depth_km, second.depth_km) &&
         same_number(first.magnitude, second.magnitude);
}

void fill_event(Event& event, const Event& known) {
  fill_in(event.id, known.id);
  fill_in(event.name, known.name);
  if (!event.origin_time) event.origin_time = known.origin_time;
  fill_in(event.latitude_deg, known.latitude_deg);
  fill_in(event.longitude_deg, known.longitude_deg);
  fill_in(event.depth_km, known.depth_km);
  // A type belongs to its magnitude, and never labels the file's own.
  if (std::isnan(event.magnitude) && !std::isnan(known.magnitude)) {
    event.magnitude = known.magnitude;
    event.magnitude_type = known.magnitude_type;
  }
}

}  // namespace

EventTable::EventTable(const std::filesystem::path& path)
    : sheet_(path, {"event_id", "id", "origin_time", "time", "event_name", "name", "record_id"}) {
  for (std::size_t row = 0; row < sheet_.size(); ++row) {
    const Event& event = events_.emplace_back(read_event(row));
    if (const std::string record = sheet_.text(row, {"record_id"}); !record.empty()) {
      by_record_[match_key(record)].push_back(row);
      continue;
    }
    if (!event.id.empty()) by_id_[match_key(event.id)].push_back(row);
    if (!event.name.empty()) by_name_[match_key(event.name)].push_back(row);
    if (event.origin_time) by_time_.emplace(*event.origin_time, row);
  }
}

Event EventTable::read_event(std::size_t row) {
  Event event;
  event.id = sheet_.text(row, {"event_id", "id"});
  event.name = sheet_.text(row, {"event_name", "name", "place"});
  if (const std::string time = sheet_.text(row, {"origin_time", "time"}); !time.empty()) {
    event.origin_time = parse_utc(time.ends_with(" UTC") ? time.substr(0, time.size() - 4) : time);
    if (!event.origin_time) {
      throw Error(
          fmt::format("{}: {} is no time that we can be sure of. Write it as "
                      "2019-07-06 03:19:53, in UTC.",
                      sheet_.place(row), in_quotes(time)));
    }
  }
  sheet_.read_position(row, "event", event.latitude_deg, event.longitude_deg);
  event.depth_km = sheet_.number(row, {"event_depth_km", "depth_km", "depth"}, -10, 800);
  event.magnitude = sheet_.number(row, {"magnitude", "mag"}, -5, 10);
  event.magnitude_type = sheet_.text(row, {"magnitude_type", "magtype"});
  return event;
}

EventTable::Rows EventTable::around(UtcTime time, double before_s, double after_s) const {
  Rows rows;
  const auto last = by_time_.upper_bound(add_seconds(time, after_s));
  for (auto at = by_time_.lower_bound(add_seconds(time, -before_s)); at != last; ++at) {
    rows.push_back(at->second);
  }
  return rows;
}

EventTable::Rows EventTable::candidates(const ChannelInfo& channel) const {
  constexpr double close_origin_s = 3;      // Agencies' solutions for one event differ by less.
  constexpr double rough_origin_s = 60;     // Some headers give only the minute.
  constexpr double longest_travel_s = 300;  // Of S waves, to about 1000 km.
  const auto look_up = [](const std::map<std::string, Rows>& index, const std::string& text) {
    const auto found = index.find(match_key(text));
    return found != index.end() ? found->second : Rows{};
  };
  const Event& event = channel.event;
  if (Rows rows = look_up(by_record_, channel.record_id); !rows.empty()) return rows;
  if (Rows rows = look_up(by_id_, event.id); !rows.empty()) return rows;

  Rows rows;
  if (event.origin_time) {
    const bool to_the_minute = *event.origin_time % (60 * nanoseconds_per_second) == 0;
    if (!to_the_minute) rows = around(*event.origin_time, close_origin_s, close_origin_s);
    if (rows.empty()) rows = around(*event.origin_time, rough_origin_s, rough_origin_s);
  } else if (channel.start_time) {
    const double length_s = std::fmax(static_cast<double>(channel.samples) * channel.dt_s, 0);
    rows = around(*channel.start_time, longest_travel_s, length_s);
  }
  if (!rows.empty()) return rows;

  // Aftershocks share a name, so a name cannot overrule times that are days apart.
  rows = look_up(by_name_, event.name);
  const auto time = event.origin_time ? event.origin_time : channel.start_time;
  std::erase_if(rows, [&](std::size_t row) {
    const auto& origin = events_[row].origin_time;
    return time && origin && std::abs(seconds_between(*time, *origin)) > 2 * 86400;
  });
  return rows;
}

void EventTable::fill(ChannelInfo& channel) {
  const Rows rows = candidates(channel);
  if (rows.empty()) return;
  for (const std::size_t row : rows) sheet_.mark_used(row);
  const Event& known = events_[rows.front()];
  const auto other =
      std::ranges::find_if(rows, [&](std::size_t row) { return !same_event(events_[row], known); });
  if (other == rows.end()) {
    fill_event(channel.event, known);
  } else if (ambiguous_channels_++ == 0) {
    first_ambiguity_ = {sheet_.place(rows.front()),
                        fmt::format("this event and the one at {} both fit record {}",
                                    sheet_.place(*other), channel.record_id)};
  }
}

std::vector<Problem> EventTable::unmatched() const {
  std::vector<Problem> problems = sheet_.unused();
  if (ambiguous_channels_ > 0) {
    problems.push_back(first_ambiguity_);
    problems.back().what += fmt::format(
        ". Channels left without an event in this way: {}. Choose with a record_id column.",
        ambiguous_channels_);
  }
  return problems;
}

}  // namespace shakemill::tables
