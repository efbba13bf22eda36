#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "shakemill/record.hpp"

namespace shakemill {

inline constexpr UtcTime nanoseconds_per_second = 1'000'000'000;

/// Empty unless it is a real date in 1800-2200 and a time of day; a leap second is allowed.
std::optional<UtcTime> make_utc(int year, int month, int day, int hour, int minute, double second);

/// The same with the day of the year, from 1.
std::optional<UtcTime> make_utc_ordinal(int year, int day_of_year, int hour, int minute,
                                        double second);

/// ISO 8601: a date, then optionally 'T' or a blank, a time, and 'Z' or an offset such as +09:00.
std::optional<UtcTime> parse_utc(std::string_view text);

UtcTime add_seconds(UtcTime time, double seconds);

/// later - earlier.
double seconds_between(UtcTime earlier, UtcTime later);

struct CivilTime {
  int year, month, day, day_of_year, hour, minute, second, nanosecond;
};

CivilTime to_civil(UtcTime time);

/// "2019-07-06T03:19:23.038300Z", which sorts as text.
std::string format_utc(UtcTime time);

}  // namespace shakemill
