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
    CAPTURE(reading.problems);
    CHECK(reading.problems.empty());
    CHECK(reading.channels.size() == rows.size());
    for (std::size_t i = 0; i < std::min(rows.size(), reading.channels.size()); ++i) {
      CAPTURE(i);
      CHECK(reading.channels[i].info.source_index == std::stoul(rows[i].at("channel_index")));
      check_row(reading.channels[i], rows[i]);
    }
  }
}

TEST_CASE("One recording in two text formats is one series", "[readers][records]") {
  NEEDS_RECORDS();
  const auto largest_difference = [](const std::string& one_path, const std::string& other_path) {
    const Reading one = read_file(test::records_folder() / one_path);
    const Reading other = read_file(test::records_folder() / other_path);
    REQUIRE_FALSE(one.channels.empty());
    REQUIRE(one.channels.size() == other.channels.size());
    double largest = 0;
    for (std::size_t i = 0; i < one.channels.size(); ++i) {
      const std::vector<double> series = demeaned(one.channels[i]);
      std::vector<double> difference = demeaned(other.channels[i]);
      REQUIRE(series.size() == difference.size());
      CHECK(one.channels[i].info.start_time == other.channels[i].info.start_time);
      CHECK(one.channels[i].info.direction == other.channels[i].info.direction);
      for (std::size_t k = 0; k < series.size(); ++k) difference[k] -= series[k];
      largest = std::max(largest, peak_of(difference) / peak_of(series));
    }
    return largest;
  };
  CHECK(largest_difference("csmip/CE23837.V1", "cosmos/CE23837.V1C") == 0);
  // The V1 has seven digits.
  const std::string stem = "cosmos/NP8040/NP8040-n.1000hyfh.HNE.01";
  CHECK(largest_difference(stem + ".V0c", stem + ".V1c") < 3e-7);
}

TEST_CASE("Real spectra and velocity and displacement files are skipped", "[readers][records]") {
  NEEDS_RECORDS();
  std::size_t seen = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(test::records_folder())) {
    const std::string path = entry.path().string();
    const auto ends = [&path](std::string_view end) { return path.ends_with(end); };
    if (!ends(".V3") && !ends(".V3c") && !ends(".SA.ASC") && !ends("vel.V2c") && !ends("dis.V2c"))
      continue;
    CAPTURE(path);
    const Reading reading = read_file(path);
    CHECK((reading.channels.empty() && reading.problems.empty() && !reading.format.empty()));
    ++seen;
  }
  CHECK(seen > 0);
}

TEST_CASE("Real headers give their places and sensors", "[readers][records]") {
  NEEDS_RECORDS();
  const auto info = [](const std::string& path, std::size_t index = 0) {
    return read_file(test::records_folder() / path).channels.at(index).info;
  };
  const ChannelInfo waiau = info("geonet/20161113_110259_WTMC_20.V1A");
  CHECK_THAT(waiau.site.latitude_deg, WithinAbs(-42.619, 5e-4));
  CHECK(waiau.azimuth_deg == 332);
  CHECK(waiau.event.magnitude == 7.82);
  // This header has N for W after the longitude.
  CHECK_THAT(info("usc/vol1/017m30lw.s0a").site.longitude_deg, WithinAbs(-118.435, 5e-4));
  CHECK(info("usc/vol2/USACA47.035.txt").instrument.analogue);
  CHECK(info("csmip/CE54388.v1", 7).location == info("csmip/CE54388.v1", 0).location);
  CHECK(info("csmip/CE54388.v1", 1).location == "Roof: South End");
  CHECK(info("csmip/CE54388.v1", 1).azimuth_deg == 270);
  CHECK(info("bhrc/5520-1.V1", 2).azimuth_deg == 82);
  CHECK_THAT(info("csmip/CE23837.V1").instrument.resolution_cm_s2,
             WithinRel(info("cosmos/CE23837.V1C").instrument.resolution_cm_s2, 1e-5));
}

}  // namespace shakemill::formats::manifest_test
