#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "shakemill/record.hpp"

namespace shakemill::formats {

/// How to read a date of three numbers that does not start with a four-digit year.
enum class DateOrder : std::uint8_t { month_first, day_first };

/// The first date and time of day in a text: "8/29/18, 02:33:  .0", "2018/02/06-23:50:29",
/// "20190728_160905.7", "OCT 01, 1987 -1442" or "19 de septiembre del 2017 18:14:40". They are
/// taken to be in a zone `hours_ahead` of UTC.
std::optional<UtcTime> find_time(std::string_view text, DateOrder order, double hours_ahead = 0);

/// The same for an American header that names its zone, such as GMT or PDT. Empty if it names none
/// that is known.
std::optional<UtcTime> find_zoned_time(std::string_view text);

}  // namespace shakemill::formats
