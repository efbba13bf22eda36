#include "host/formats/text/dates.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "host/formats/text/fields.hpp"
#include "host/support/text.hpp"
#include "host/support/utc.hpp"

namespace shakemill::formats {
namespace {

/// A run of digits, or the name of a month.
struct DatePart {
  int value = -1;
  std::size_t digits = 0;  ///< Zero for a name.
  std::string_view from;   ///< The text from here on.
};

int month_named(std::string_view word) {
  constexpr auto names = std::to_array<std::string_view>(
      {"january", "february", "march",      "april",   "may",       "june",
       "july",    "august",   "september",  "october", "november",  "december",
       "enero",   "febrero",  "marzo",      "abril",   "mayo",      "junio",
       "julio",   "agosto",   "septiembre", "octubre", "noviembre", "diciembre"});
  for (std::size_t i = 0; i < names.size() && word.size() >= 3; ++i) {
    if (starts_with_ignoring_case(names.at(i), word)) return static_cast<int>(i % 12) + 1;
  }
  return -1;
}

/// Runs of six and of eight digits are cut up as hhmmss and yyyymmdd.
void append_date_digits(std::vector<DatePart>& parts, std::string_view from, std::size_t digits) {
  for (std::size_t left = digits; left > 0;) {
    const std::size_t width = left == 8 ? 4 : (digits == 6 || digits == 8) ? 2 : left;
    parts.push_back({whole(first_number(from.substr(0, width))), width, from});
    from.remove_prefix(width);
    left -= width;
  }
}

std::vector<DatePart> date_parts(std::string_view text) {
  constexpr std::size_t most_parts = 32;
  std::vector<DatePart> parts;
  while (!text.empty() && parts.size() < most_parts) {
    const bool number = is_digit(text.front());
    const auto length = static_cast<std::size_t>(
        std::find_if_not(text.begin(), text.end(), number ? is_digit : is_letter) - text.begin());
    if (number) {
      append_date_digits(parts, text, length);
    } else if (const int month = month_named(text.substr(0, length)); month > 0) {
      parts.push_back({month, 0, text});
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return parts;
}

/// The first accelerogram was recorded in 1933.
int full_year(const DatePart& year) {
  if (year.digits != 2) return year.value;
  return year.value + (year.value < 33 ? 2000 : 1900);
}

/// Seconds follow the minutes after a colon or at once. Blanks may stand for zeros: "33:  .0".
double seconds_after(const DatePart& minute) {
  const std::string_view rest = minute.from.substr(minute.digits);
  const bool follows = !rest.empty() && (rest.front() == ':' || is_digit(rest.front()));
  return follows ? first_known({first_number(rest), 0}) : 0;
}

std::optional<UtcTime> time_from_parts(const std::vector<DatePart>& parts, DateOrder order) {
  DatePart year = parts[2];
  DatePart month = parts[0];
  DatePart day = parts[1];
  if (month.digits == 4) {
    std::swap(year, month);
    std::swap(month, day);
  } else if (day.digits == 0 || (month.digits > 0 && order == DateOrder::day_first)) {
    std::swap(month, day);
  }
  const DatePart& hour = parts[3];
  if (day.digits == 0 || hour.digits == 0) return std::nullopt;
  if (hour.digits > 2) {
    return make_utc(full_year(year), month.value, day.value, hour.value / 100, hour.value % 100,
                    seconds_after(hour));
  }
  if (parts.size() < 5) return std::nullopt;
  const DatePart& minute = parts[4];
  return make_utc(full_year(year), month.value, day.value, hour.value, minute.value,
                  seconds_after(minute));
}

}  // namespace

std::optional<UtcTime> find_time(std::string_view text, DateOrder order, double hours_ahead) {
  const std::vector<DatePart> parts = date_parts(text);
  if (parts.size() < 4) return std::nullopt;
  const auto local = time_from_parts(parts, order);
  if (!local) return std::nullopt;
  return add_seconds(*local, -3600 * hours_ahead);
}

std::optional<UtcTime> find_zoned_time(std::string_view text) {
  constexpr auto zones = std::to_array<std::pair<std::string_view, double>>({{"UTC", 0},
                                                                             {"GMT", 0},
                                                                             {"PDT", -7},
                                                                             {"PST", -8},
                                                                             {"MDT", -6},
                                                                             {"MST", -7},
                                                                             {"AKDT", -8},
                                                                             {"AKST", -9},
                                                                             {"HST", -10}});
  std::size_t first = std::string_view::npos;
  double hours_ahead = 0;
  for (const auto& [name, hours] : zones) {
    const std::size_t at = find_ignoring_case(text, name);
    if (at >= first) continue;
    first = at;
    hours_ahead = hours;
  }
  if (first == std::string_view::npos) return std::nullopt;
  return find_time(text.substr(0, first), DateOrder::month_first, hours_ahead);
}

}  // namespace shakemill::formats
