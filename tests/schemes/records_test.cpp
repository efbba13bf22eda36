// The classic recipes against the agencies' own results.

#include "host/formats/read.hpp"
#include "host/pipeline/processor.hpp"
#include "kernels/cpu/backend.hpp"
#include "tests/schemes/motions.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace shakemill::test::whole {
namespace {

/// With next to no spectra, which these tests do not look at.
std::vector<ChannelResult> results_of(const std::string& file, const std::string& recipe,
                                      std::vector<std::string> settings = {}) {
  settings.insert(settings.end(), {"spectra.periods=1", "fourier.points_per_decade=0"});
  const Record record{formats::read_file(records_folder() / file).channels};
  REQUIRE(!record.channels.empty());
  const pipeline::Processor processor({load_recipe(recipe, settings)}, {});
  const auto results = processor.run(*kernels::cpu::make_backend(), {&record, 1});
  for (const ChannelResult& channel : results.at(0).channels) {
    CAPTURE(channel.reason);
    REQUIRE(channel.status == Status::ok);
  }
  return results.at(0).channels;
}

struct Pair {
  std::string uncorrected;
  std::size_t channel;
  CsvRow row;

  [[nodiscard]] double published(const std::string& column) const {
    return std::stod(row.at(column));
  }
};

std::vector<Pair> pairs_under(const std::string& folder) {
  std::vector<Pair> pairs;
  for (const CsvRow& row : parse_csv(read_bytes(records_folder() / "published/peaks.csv"))) {
    if (!row.at("uncorrected_path").starts_with(folder)) continue;
    pairs.push_back({row.at("uncorrected_path"), std::stoul(row.at("channel_index")), row});
  }
  REQUIRE(!pairs.empty());
  return pairs;
}

TEST_CASE("AGRAM's two methods agree on real film", "[records]") {
  NEEDS_RECORDS();
  const std::string file =
      GENERATE("smc/NP1002/np01002r_4225a_u.smc", "smc/NP1002/np01002r_4225b_u.smc",
               "smc/891018_1.cra-1.0210a.smc", "smc/891018_1.sma-1.0444a.smc", "smc/0165a_u.smc",
               "csmip/NEWPORT.RAW", "csmip/ce23583r_HESPERIA.RAW", "usc/vol1/274o42pv.s0a",
               "usc/vol1/274o42pv.s0b", "usc/vol1/017m30lw.s0a", "usc/vol1/017m30lw.s0b",
               "usc/vol1/017m30lw.s0c", "usc/vol1/017m30cc.y0a", "usc/vol1/274o42ah.m0a");
  CAPTURE(file);
  const auto operators = results_of(file, "agram");
  const auto transform = results_of(file, "agram-fft");
  for (std::size_t i = 0; i < operators.size(); ++i) {
    CHECK_THAT(operators[i].measures.pga_cm_s2, WithinRel(transform[i].measures.pga_cm_s2, 0.01));
    CHECK_THAT(operators[i].measures.pgv_cm_s, WithinRel(transform[i].measures.pgv_cm_s, 0.01));
  }
}

TEST_CASE("AGRAM gives the USGS's peak accelerations", "[records]") {
  NEEDS_RECORDS();
  const std::string recipe = GENERATE("agram", "agram-fft");
  const std::string highpass = GENERATE("filter.highpass_hz=none", "filter.highpass_hz=0.25");
  for (const Pair& pair : pairs_under("smc/")) {
    CAPTURE(recipe, highpass, pair.uncorrected);
    CHECK_THAT(results_of(pair.uncorrected, recipe, {highpass})[0].measures.pga_cm_s2,
               WithinRel(pair.published("pga_cm_s2"), 0.01));
  }
}

TEST_CASE("csmip turns a V1 file into the peaks of its V2", "[records]") {
  NEEDS_RECORDS();
  const std::vector<std::string> wlt{"filter.highpass_hz=0.1", "filter.lowpass_hz=23",
                                     "output.rate_hz=50"};
  for (const Pair& pair : pairs_under("csmip/")) {
    CAPTURE(pair.uncorrected, pair.channel);
    const auto settings = pair.uncorrected.ends_with("RAW") ? wlt : std::vector<std::string>{};
    const Measures ours = results_of(pair.uncorrected, "csmip", settings).at(pair.channel).measures;
    CHECK_THAT(ours.pga_cm_s2, WithinRel(pair.published("pga_cm_s2"), 0.005));
    CHECK_THAT(ours.pgv_cm_s, WithinRel(pair.published("pgv_cm_s"), 0.005));
    CHECK_THAT(ours.pgd_cm, WithinRel(pair.published("pgd_cm"), 0.005));
  }
}

TEST_CASE("usc comes near the agency's Volume II away from the ends", "[records]") {
  NEEDS_RECORDS();
  // The agency's treatment of the ends is unknown, and a ramp 0.5 Hz wide feels it for 2 s. The
  // bound catches a wrong sign, unit, step or missing correction; docs/classic.md has the figures.
  constexpr std::size_t end_samples = 100;
  for (const Pair& pair : pairs_under("usc/")) {
    CAPTURE(pair.uncorrected);
    const Series ours = results_of(pair.uncorrected, "usc",
                                   {"filter.highpass_hz=1.1", "filter.highpass_stop_hz=0.6"})[0]
                            .series;
    const Values theirs = formats::read_file(records_folder() / pair.row.at("path"))
                              .channels.at(0)
                              .samples.acceleration_cm_s2();
    double wrong = 0;
    double total = 0;
    for (std::size_t i = end_samples; i + end_samples < theirs.size(); ++i) {
      wrong += std::pow(ours.acc_cm_s2.at(i) - theirs[i], 2);
      total += theirs[i] * theirs[i];
    }
    CHECK(std::sqrt(wrong / total) < 0.15);
    CHECK_THAT(peak(ours.acc_cm_s2), WithinRel(pair.published("pga_cm_s2"), 0.1));
  }
}

}  // namespace
}  // namespace shakemill::test::whole
