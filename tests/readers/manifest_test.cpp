// Real agency files against the values in their manifest.

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "host/formats/reader.hpp"
#include "host/support/names.hpp"
#include "host/support/utc.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace shakemill::formats::manifest_test {
namespace {

bool is_text_format(const std::string& format) {
  return std::any_of(readers().begin(), readers().end(), [&](const Reader* reader) {
    return reader->format == format && reader->content == Content::text;
  });
}

std::vector<double> demeaned(const Channel& channel) {
  std::vector<double> series = channel.samples.acceleration_cm_s2();
  const double mean = std::reduce(series.begin(), series.end()) / series.size();
  for (double& sample : series) sample -= mean;
  return series;
}

double peak_of(const std::vector<double>& series) {
  const auto [low, high] = std::minmax_element(series.begin(), series.end());
  return std::max(-*low, *high);
}

void check_number(double found, const std::string& expected, double tolerance) {
  if (expected.empty()) {
    CHECK(std::isnan(found));
  } else {
    CHECK_THAT(found, WithinRel(std::stod(expected), tolerance));
  }
}

void check_start(const ChannelInfo& info, const test::CsvRow& row) {
  constexpr std::string_view padded = "header buffer time ";
  const std::string& note = row.at("note");
  std::optional<UtcTime> expected = parse_utc(row.at("start_time_utc"));
  if (note.starts_with(padded)) {
    // The note gives the time in the header, which a pad of 5 s precedes.
    const std::string rest = note.substr(padded.size());
    expected = add_seconds(parse_utc(rest.substr(0, rest.find(' '))).value(), -5);
  }
  CHECK((info.start_time ? format_utc(*info.start_time) : "") ==
        (expected ? format_utc(*expected) : ""));
}

void check_row(const Channel& channel, const test::CsvRow& row) {
  // The manifest has eight digits of each peak and six of each sensor constant.
  const ChannelInfo& info = channel.info;
  CHECK(info.format == row.at("format"));
  CHECK(info.network == row.at("network"));
  CHECK(info.station == row.at("station"));
  CHECK(row.at("channel_or_orientation").starts_with(info.channel));
  CHECK(info.channel.empty() == row.at("channel_or_orientation").empty());
  CHECK((info.direction == Direction::unknown) == info.channel.empty());
  if (!row.at("level").empty()) CHECK(name_of(info.level) == row.at("level"));
  CHECK(info.samples == std::stoul(row.at("npts")));
  check_number(info.dt_s, row.at("dt"), 1e-12);
  CHECK(channel.samples.times_s.size() == (row.at("dt").empty() ? info.samples : 0));
  check_number(info.raw_peak_cm_s2, row.at("peak_abs_cm_s2"), 1e-7);
  check_number(peak_of(demeaned(channel)), row.at("peak_abs_demeaned_cm_s2"), 1e-7);
  check_number(info.header_peak_cm_s2, row.at("header_peak_cm_s2"), 1e-6);
  check_number(info.instrument.frequency_hz, row.at("instrument_freq_hz"), 1e-5);
  check_number(info.instrument.damping, row.at("instrument_damping"), 1e-5);
  check_start(info, row);
  const bool miscounted = row.at("note").find("header says") != std::string::npos;
  std::vector<std::string> flags;
  if (miscounted) flags.emplace_back("header-count");
  if (row.at("level").empty()) flags.emplace_back("type-unstated");
  CHECK(info.flags == flags);
}

}  // namespace

TEST_CASE("Every text channel of the manifest is read as listed", "[readers][records]") {
  NEEDS_RECORDS();
  std::map<std::string, std::vector<test::CsvRow>> files;
  for (auto& row : test::parse_csv(test::read_bytes(test::records_folder() / "manifest.csv"))) {
    if (is_text_format(row.at("format"))) files[row.at("path")].push_back(row);
  }
  REQUIRE_FALSE(files.empty());
  for (const auto& [path, rows] : files) {
    CAPTURE(path);
    const Reading reading = read_file(test::records_folder() / path);
    CHECK(reading.problems == std::vector<std::string>{});
    CHECK(reading.channels.size() == rows.size());
    for (std::size_t i = 0; i < std::min(rows.size(), reading.channels.size()); ++i) {
      CAPTURE(i);
      CHECK(reading.channels[i].info.source_index == std::stoul(rows[i].at("channel_index")));
      check_row(reading.channels[i], rows[i]);
    }
  }
}

}  // namespace shakemill::formats::manifest_test
