#include "shakemill/synth.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <span>

#include "host/formats/read.hpp"
#include "shakemill/error.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace shakemill {
namespace {

std::map<std::string, std::string> files_in(const std::filesystem::path& folder) {
  std::map<std::string, std::string> files;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    files[entry.path().filename().string()] = test::read_bytes(entry.path());
  }
  return files;
}

/// About the mean, in counts, over a stretch of the channel.
double rms_counts(const Channel& channel, double from_s, double length_s) {
  const auto part = std::span(channel.samples.counts)
                        .subspan(std::lround(from_s / channel.info.dt_s),
                                 std::lround(length_s / channel.info.dt_s));
  const double mean = std::accumulate(part.begin(), part.end(), 0.0) / part.size();
  double squares = 0;
  for (const int count : part) squares += (count - mean) * (count - mean);
  return std::sqrt(squares / part.size());
}

TEST_CASE("A seed gives the same files whatever the threads") {
  const test::TempFolder folder;
  const SynthModel model{.seed = 7, .duration_s = 5};
  const SynthSummary summary = synth({model, 20, folder / "one", 1});
  synth({model, 20, folder / "four", 4});
  synth({{.seed = 8, .duration_s = 5}, 20, folder / "other"});

  CHECK(summary.files == 60);
  CHECK(summary.bad_records == 1);
  CHECK(files_in(folder / "one").size() == 60);
  CHECK((files_in(folder / "one") == files_in(folder / "four")));
  CHECK((files_in(folder / "one") != files_in(folder / "other")));
}

TEST_CASE("The files hold the records that are made in memory") {
  const test::TempFolder folder;
  const SynthModel model{.duration_s = 7};
  synth({model, 17, folder.path()});
  for (std::size_t index = 0; index < 17; ++index) {
    for (const Channel& made : synthetic_record(model, index).channels) {
      CAPTURE(made.info.source);
      const formats::Reading reading = formats::read_file(folder / made.info.source);
      REQUIRE(reading.channels.size() == 1);
      const Channel& read = reading.channels.front();
      CHECK((read.samples.counts == made.samples.counts));
      CHECK(read.samples.scale_cm_s2 == made.samples.scale_cm_s2);
      CHECK(read.info.dt_s == made.info.dt_s);
      CHECK(read.info.start_time == made.info.start_time);
      CHECK(read.info.channel == made.info.channel);
      CHECK(read.info.direction == made.info.direction);
      CHECK(read.info.event.origin_time == made.info.event.origin_time);
      CHECK(read.info.event.magnitude == made.info.event.magnitude);
      CHECK(read.info.site.longitude_deg == made.info.site.longitude_deg);
      CHECK(read.info.flags.empty());
    }
  }
}

TEST_CASE("Many records go into subfolders and no file replaces another") {
  const test::TempFolder folder;
  synth({{.duration_s = 2, .rate_hz = 10}, 1001, folder.path()});
  CHECK(files_in(folder / "0000").size() == 3000);
  CHECK(files_in(folder / "0001").size() == 3);
}

TEST_CASE("Synthetic records are quiet at first and vary in size length and rate") {
  std::set<double> magnitudes;
  std::set<double> steps_s;
  std::set<std::size_t> lengths;
  for (std::size_t index = 0; index < 80; ++index) {
    CAPTURE(index);
    const Channel channel = synthetic_record({.bad_records = false}, index).channels.at(0);
    const double duration_s = channel.info.samples * channel.info.dt_s;
    CHECK(rms_counts(channel, 0, duration_s) > 2 * rms_counts(channel, 0, 10));
    CHECK(channel.info.raw_peak_cm_s2 < 2 * standard_gravity_cm_s2);
    magnitudes.insert(channel.info.event.magnitude);
    steps_s.insert(channel.info.dt_s);
    lengths.insert(channel.info.samples);
  }
  CHECK(*magnitudes.rbegin() - *magnitudes.begin() > 2);
  CHECK(steps_s.size() == 3);
  CHECK(lengths.size() > 20);
}

TEST_CASE("Each kind of bad record has its fault") {
  const auto east_of = [](std::size_t index, SynthFault fault) {
    REQUIRE(synthetic_fault({}, index) == fault);
    return synthetic_record({}, index).channels.at(1);
  };
  CHECK(rms_counts(east_of(16, SynthFault::dead), 0, 40) == 0);

  const auto clipped = east_of(40, SynthFault::clipped).samples.counts;
  CHECK(std::ranges::count(clipped, std::ranges::max(clipped)) > 5);

  auto spiked = east_of(64, SynthFault::spike).samples.counts;
  const int baseline = spiked.front();
  std::ranges::sort(spiked, std::greater{});
  CHECK(spiked[0] - baseline > 1.9 * (spiked[1] - baseline));

  const Channel late = east_of(88, SynthFault::late_trigger);
  CHECK(rms_counts(late, 0, 1) > rms_counts(late, 0, 40));

  const Channel noise = east_of(112, SynthFault::noise_only);
  CHECK_THAT(rms_counts(noise, 0, 10), WithinRel(rms_counts(noise, 10, 30), 0.15));
}

TEST_CASE("Impossible requests to synth are refused before anything is written") {
  const test::TempFolder folder;
  CHECK_THROWS_WITH(synth({{.duration_s = -1}, 1, folder / "a"}), mentions("duration"));
  CHECK_THROWS_WITH(synth({{.rate_hz = 1}, 1, folder / "a"}), mentions("rate"));
  CHECK_THROWS_WITH(synth({{}, 0, folder / "a"}), mentions("0 records"));
  CHECK_FALSE(std::filesystem::exists(folder / "a"));
  CHECK_THROWS_WITH(synth({{}, 1, test::write_bytes(folder / "file", "")}), mentions("folder"));
  CHECK_THROWS_AS(synth({{}, 9, folder / "b"}, {.stop_requested = [] { return true; }}),
                  Interrupted);
}

}  // namespace
}  // namespace shakemill
