// Our results against the agencies' own. `test_engine "[published]"` prints the rows of
// docs/validation.md.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "host/pipeline/verify/record_audit.hpp"
#include "host/support/derived.hpp"
#include "kernels/cpu/backend.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tests/support/motions.hpp"

namespace shakemill::test {
namespace {

std::vector<CsvRow> published(const std::string& table) {
  return parse_csv(read_bytes(records_folder() / table));
}

/// The largest relative difference from published values.
class WorstDifference {
 public:
  void add(double found, const std::string& expected) {
    if (expected.empty()) return;
    const double difference = std::abs(found / std::abs(std::stod(expected)) - 1);
    if (!(difference <= worst_)) worst_ = std::isnan(difference) ? 1 : difference;
    ++count_;
  }

  void check(const std::string& what, std::size_t count, double allowed) const {
    fmt::print("| {} | {} | {:.4f} % | {:g} % |\n", what, count_, 100 * worst_, 100 * allowed);
    INFO(what);
    CHECK(count_ == count);
    CHECK(worst_ <= allowed);
  }

 private:
  double worst_ = 0;
  std::size_t count_ = 0;
};

/// Where a row's damping and period lie in a [damping][period] array.
std::size_t cell_of(const CsvRow& row, const Values& dampings, const Values& periods_s) {
  const auto index = [](const Values& axis, const std::string& text) {
    const auto found = std::ranges::find_if(
        axis, [&](double value) { return std::abs(value - std::stod(text)) < 1e-9; });
    REQUIRE(found != axis.end());
    return static_cast<std::size_t>(found - axis.begin());
  };
  return index(dampings, row.at("damping")) * periods_s.size() +
         index(periods_s, row.at("period_s"));
}

class ResultsByFile {
 public:
  explicit ResultsByFile(Recipe given) : recipe(std::move(given)) {}

  const ChannelResult& of(const CsvRow& row, const std::string& column = "path") {
    const std::string& file = row.at(column);
    if (!results_.contains(file)) results_[file] = processed(recipe, real_record({file}));
    return results_[file].channels.at(std::stoul(row.at("channel_index")));
  }

  Recipe recipe;

 private:
  std::map<std::string, RecordResult> results_;
};

}  // namespace

TEST_CASE("GeoNet's V1A files give the peaks of its V2A files", "[records][published]") {
  NEEDS_RECORDS();
  ResultsByFile results(load_recipe("nz-1983"));
  WorstDifference peaks;
  for (const CsvRow& row : published("published/peaks.csv")) {
    if (!row.at("uncorrected_path").starts_with("geonet")) continue;
    const ChannelResult& result = results.of(row, "uncorrected_path");
    peaks.add(result.measures.pga_cm_s2, row.at("pga_cm_s2"));
    peaks.add(result.measures.pgv_cm_s, row.at("pgv_cm_s"));
    peaks.add(result.measures.pgd_cm, row.at("pgd_cm"));
    CHECK_THAT(result.series.start_s, WithinAbs(-5, 1e-9));
    CHECK_THAT(result.series.dt_s, WithinAbs(0.02, 1e-12));
  }
  peaks.check("GeoNet: PGA, PGV, PGD from V1A by `nz-1983`", 18, 0.001);
}

TEST_CASE("CSMIP's V2 files give the damped spectra of its V3 files", "[records][published]") {
  NEEDS_RECORDS();
  ResultsByFile results(
      load_recipe("as-is", {"spectra.sampling=linear", "spectra.periods=caltech"}));
  WorstDifference spectra;
  std::size_t rows = 0;
  for (const CsvRow& row : published("published/csmip_spectra.csv")) {
    if (std::stod(row.at("damping")) == 0) continue;
    const ResponseSpectra& ours = results.of(row).spectra;
    const std::size_t cell =
        cell_of(row, results.recipe.spectra.dampings, results.recipe.spectra.periods_s);
    spectra.add(ours.sd_cm.at(cell), row.at("sd_cm"));
    spectra.add(ours.sv_cm_s.at(cell), row.at("sv_cm_s"));
    spectra.add(ours.sa_cm_s2.at(cell), row.at("sa_cm_s2"));
    ++rows;
  }
  CHECK(rows > 2000);
  spectra.check("CSMIP: damped SD, SV, SA from V2 (published to three digits)", 3 * rows, 0.006);
}

TEST_CASE("ESM's accelerations give its absolute acceleration spectra", "[records][published]") {
  NEEDS_RECORDS();
  const std::vector<CsvRow> rows = published("published/esm_spectra.csv");
  std::set<double> periods_s;
  for (const CsvRow& row : rows) periods_s.insert(std::stod(row.at("period_s")));
  ResultsByFile results(load_recipe("as-is", {"spectra.sampling=linear", "spectra.dampings=[0.05]",
                                              "spectra.free_vibration=false"}));
  results.recipe.spectra.periods_s.assign(periods_s.begin(), periods_s.end());
  WorstDifference spectra;
  for (const CsvRow& row : rows) {
    spectra.add(
        results.of(row).spectra.sa_cm_s2.at(cell_of(row, {0.05}, results.recipe.spectra.periods_s)),
        row.at("sa_cm_s2"));
  }
  spectra.check("ESM: SA at 5 % damping", rows.size(), 0.005);
}

TEST_CASE("PEER's accelerations give its PSA and RotD50", "[records][published]") {
  NEEDS_RECORDS();
  const std::vector<CsvRow> rows = published("published/peer_rotd50.csv");
  const Recipe recipe = load_recipe(
      "as-is",
      {"spectra.sampling=linear", "spectra.dampings=[0.02,0.05]", "spectra.rotd=[0.02,0.05]"});
  const RecordResult result =
      processed(recipe, real_record({rows[0].at("path_h1"), rows[0].at("path_h2")}));
  WorstDifference single;
  WorstDifference median;
  for (const CsvRow& row : rows) {
    const std::size_t cell = cell_of(row, recipe.spectra.dampings, recipe.spectra.periods_s);
    const auto in_g = [&](double sd_cm) {
      return pseudo_acceleration_cm_s2(sd_cm, std::stod(row.at("period_s")), missing) /
             standard_gravity_cm_s2;
    };
    single.add(in_g(result.channels[0].spectra.sd_cm.at(cell)), row.at("psa_h1_g"));
    single.add(in_g(result.channels[1].spectra.sd_cm.at(cell)), row.at("psa_h2_g"));
    median.add(in_g(result.pair.value().sd_cm.at(cell).rotd50), row.at("rotd50_g"));
  }
  single.check("PEER NGA-West2: PSA of each component", 222, 0.0005);
  median.check("PEER NGA-West2: RotD50 at 2 and 5 % damping", 222, 0.0005);
}

TEST_CASE("The cpu back end equals the reference on the main formats under each recipe",
          "[records]") {
  NEEDS_RECORDS();
  const std::string name = GENERATE("modern", "nz-1983", "as-is");
  CAPTURE(name);
  // Brute-force RotD is slow, so it gets records of its own below.
  const pipeline::RecordAudit audit(load_recipe(name, {"spectra.rotd=[]"}), {});
  std::set<std::string> files;
  for (const CsvRow& row : published("manifest.csv")) {
    for (const char* folder : {"knet/", "geonet/", "csmip/", "peer/"}) {
      if (row.at("path").starts_with(folder)) files.insert(row.at("path"));
    }
  }
  const auto backend = kernels::cpu::make_backend();
  pipeline::Ledger ledger;
  for (const std::string& file : files) audit.run(*backend, real_record({file}), ledger);
  CHECK(files.size() > 40);
  check_agreement(ledger);
}

TEST_CASE("Pruned RotD equals brute force on real pairs", "[records]") {
  NEEDS_RECORDS();
  const pipeline::RecordAudit audit(load_recipe("modern", {"spectra.dampings=[0.05]"}), {});
  pipeline::Ledger ledger;
  for (const Record& record :
       {real_record({"knet/AOM0011801241951.NS", "knet/AOM0011801241951.EW"}),
        real_record({"csmip/CE89146/CE89146.V1"}),
        real_record({"peer/RSN77_SFERN_PUL164-hor1.AT2", "peer/RSN77_SFERN_PUL254-hor2.AT2"})}) {
    CHECK(audit.run(*kernels::cpu::make_backend(), record, ledger).pair.value().sd_cm.size() ==
          111);
  }
  check_agreement(ledger);
}

}  // namespace shakemill::test
