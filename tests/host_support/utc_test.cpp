#include "host/support/utc.hpp"

#include "tests/support/catch.hpp"

namespace shakemill {

TEST_CASE("UTC times follow the calendar", "[utc]") {
  CHECK(make_utc(1970, 1, 2, 0, 0, 0.5) == 86'400'500'000'000);
  CHECK(make_utc(2001, 9, 9, 1, 46, 40) == 1'000'000'000 * nanoseconds_per_second);
  CHECK(make_utc_ordinal(2020, 60, 0, 0, 0) == make_utc(2020, 2, 29, 0, 0, 0));
  CHECK_FALSE(make_utc(2019, 2, 29, 0, 0, 0));
  CHECK_FALSE(make_utc_ordinal(2019, 366, 0, 0, 0));
  CHECK(to_civil(make_utc(1940, 5, 19, 4, 36, 41).value_or(0)).day_of_year == 140);
}

TEST_CASE("ISO 8601 times are read with their zone", "[utc]") {
  CHECK(parse_utc("2018-01-24T19:51:25+09:00") == make_utc(2018, 1, 24, 10, 51, 25));
  CHECK(parse_utc("2018-01-24") == make_utc(2018, 1, 24, 0, 0, 0));
  CHECK(format_utc(parse_utc("1940-05-19 04:36:41.25Z").value_or(0)) ==
        "1940-05-19T04:36:41.250000Z");
  CHECK_FALSE(parse_utc("24/01/2018 10:51"));
  CHECK_FALSE(parse_utc("2018-01-24T10:51:25 PST"));
}

}  // namespace shakemill
