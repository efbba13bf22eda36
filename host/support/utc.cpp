#include "host/support/utc.hpp"

#include <fmt/core.h>

#include <charconv>
#include <chrono>
#include <cmath>

namespace shakemill {
namespace {

namespace chrono = std::chrono;

/// Takes the pieces of an ISO 8601 time from the front of a text.
class IsoCursor {
 public:
  explicit IsoCursor(std::string_view text) : rest_(text) {}

  bool take(std::string_view any_of) {
    if (rest_.empty() || any_of.find(rest_.front()) == std::string_view::npos) return false;
    rest_.remove_prefix(1);
    return true;
  }

  /// Gives -1, which no field allows, where there is no number.
  template <typename Number>
  Number number(std::size_t width) {
    const std::string_view digits =
        rest_.substr(0, rest_.find_first_not_of("0123456789.")).substr(0, width);
    Number value = -1;
    const auto parsed = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    rest_.remove_prefix(static_cast<std::size_t>(parsed.ptr - digits.data()));
    return value;
  }

  [[nodiscard]] bool done() const { return rest_.empty(); }

 private:
  std::string_view rest_;
};

}  // namespace

std::optional<UtcTime> make_utc(int year, int month, int day, int hour, int minute, double second) {
  const bool in_range = year >= 1800 && year <= 2200 && month >= 1 && month <= 12 && day >= 1 &&
                        day <= 31 && hour >= 0 && hour < 24 && minute >= 0 && minute < 60 &&
                        second >= 0 && second < 61;
  if (!in_range) return std::nullopt;
  const chrono::year_month_day date = chrono::year{year} / month / day;
  if (!date.ok()) return std::nullopt;
  const auto whole = chrono::sys_days{date} + chrono::hours{hour} + chrono::minutes{minute};
  return add_seconds(chrono::nanoseconds{whole.time_since_epoch()}.count(), second);
}

std::optional<UtcTime> make_utc_ordinal(int year, int day_of_year, int hour, int minute,
                                        double second) {
  const auto first_day = make_utc(year, 1, 1, hour, minute, second);
  if (!first_day || day_of_year < 1 || day_of_year > (chrono::year{year}.is_leap() ? 366 : 365)) {
    return std::nullopt;
  }
  return *first_day + chrono::nanoseconds{chrono::days{day_of_year - 1}}.count();
}

std::optional<UtcTime> parse_utc(std::string_view text) {
  IsoCursor cursor(text);
  const int year = cursor.number<int>(4);
  const int month = cursor.take("-/") ? cursor.number<int>(2) : -1;
  const int day = cursor.take("-/") ? cursor.number<int>(2) : -1;
  if (cursor.done()) return make_utc(year, month, day, 0, 0, 0);

  const int hour = cursor.take("Tt ") ? cursor.number<int>(2) : -1;
  const int minute = cursor.take(":") ? cursor.number<int>(2) : -1;
  const double second = cursor.take(":") ? cursor.number<double>(text.size()) : 0;
  int ahead_minutes = 0;
  const bool east = cursor.take("+");
  if (east || cursor.take("-")) {
    const int hours = cursor.number<int>(2);
    cursor.take(":");
    const int minutes = cursor.done() ? 0 : cursor.number<int>(2);
    if (hours < 0 || minutes < 0) return std::nullopt;
    ahead_minutes = (east ? 1 : -1) * (60 * hours + minutes);
  } else {
    cursor.take("Zz");
  }
  const auto local = make_utc(year, month, day, hour, minute, second);
  if (!local || !cursor.done()) return std::nullopt;
  return add_seconds(*local, -60.0 * ahead_minutes);
}

UtcTime add_seconds(UtcTime time, double seconds) { return time + std::llround(seconds * 1e9); }

double seconds_between(UtcTime earlier, UtcTime later) {
  // The difference of two allowed times can overflow 64 bits.
  return static_cast<double>((static_cast<long double>(later) - earlier) / 1e9L);
}

CivilTime to_civil(UtcTime time) {
  const chrono::sys_time<chrono::nanoseconds> point{chrono::nanoseconds{time}};
  const auto day = chrono::floor<chrono::days>(point);
  const chrono::year_month_day date{day};
  const chrono::hh_mm_ss clock{point - day};
  return {.year = static_cast<int>(date.year()),
          .month = static_cast<int>(static_cast<unsigned>(date.month())),
          .day = static_cast<int>(static_cast<unsigned>(date.day())),
          .day_of_year = static_cast<int>((day - chrono::sys_days{date.year() / 1 / 0}).count()),
          .hour = static_cast<int>(clock.hours().count()),
          .minute = static_cast<int>(clock.minutes().count()),
          .second = static_cast<int>(clock.seconds().count()),
          .nanosecond = static_cast<int>(clock.subseconds().count())};
}

std::string format_utc(UtcTime time) {
  const CivilTime civil = to_civil(time + 500);
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:06}Z", civil.year, civil.month,
                     civil.day, civil.hour, civil.minute, civil.second, civil.nanosecond / 1000);
}

}  // namespace shakemill
