#include "shakemill/report.hpp"

#include <cmath>

#include "host/store/run.hpp"
#include "shakemill/error.hpp"
#include "shakemill/recipe.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace shakemill {
namespace {

/// A run of results that are written directly, so that their values are known. Record n is named
/// "R<n>;" and has a PGA of n + 1. Record 1 is rejected, and record 2 is flagged.
struct MadeRun {
  std::size_t batches = 1;
  std::size_t records_per_batch = 50;
  std::size_t records_with_series = 0;  ///< The last ones.
  std::string backend = "cpu";
  std::string name_of_event;

  void add(std::size_t number, store::Catalogue& catalogue, store::ResultWriter& writer) const {
    const double pga_cm_s2 = number + 1.0;
    ChannelResult result{.corners = {.highpass_hz = 0.1, .lowpass_hz = 25},
                         .measures = {pga_cm_s2, 1, 1},
                         .spectra = {{1, 2}, {1, 2}, {1, 2}}};
    if (number == 1) result = {.status = Status::rejected, .reason = "snr: too weak"};
    if (number == 2) result.flags = {"spike"};
    if (number + records_with_series >= batches * records_per_batch) {
      std::vector<float> noise(1000);
      for (std::size_t i = 0; i < noise.size(); ++i) noise[i] = std::sin(static_cast<float>(i * i));
      result.series = {0, 0.01, noise, noise, noise};
    }
    std::vector<ChannelInfo> channels(3, {.record_id = "R" + std::to_string(number) + ";",
                                          .direction = Direction::horizontal,
                                          .samples = 1000,
                                          .dt_s = 0.01});
    for (std::size_t i = 0; i < channels.size(); ++i) {
      channels[i].channel_id = channels[i].record_id + std::to_string(i);
      channels[i].event = {.name = name_of_event, .latitude_deg = 0, .longitude_deg = 0};
      channels[i].site = {.latitude_deg = 0, .longitude_deg = std::fmod(0.618 * number, 3)};
    }
    catalogue.channels.insert(catalogue.channels.end(), channels.begin(), channels.end());
    catalogue.first_channel.push_back(catalogue.channels.size());
    writer.add({.channels = {result, result, result}});
  }

  [[nodiscard]] std::filesystem::path write(const std::filesystem::path& folder) const {
    const Recipe recipe = load_recipe(
        "modern", {records_with_series > 0 ? "output.series=true" : "output.series=false"});
    store::RunPlan plan{.settings = {"0.1.0", backend, to_toml(recipe)},
                        .axes = {.periods_s = {1, 2}, .dampings = {0.05}}};
    for (std::size_t i = 0; i < batches; ++i) plan.batch_hashes.push_back(std::to_string(i));
    std::filesystem::create_directories(folder);
    store::write_run_plan(folder, plan);
    for (std::size_t batch = 0; batch < batches; ++batch) {
      store::ResultWriter writer(store::Run(folder).result_path(batch), plan.axes,
                                 plan.provenance(batch));
      store::Catalogue catalogue;
      for (std::size_t i = 0; i < records_per_batch; ++i) {
        add(batch * records_per_batch + i, catalogue, writer);
      }
      writer.publish(catalogue);
    }
    return folder;
  }
};

struct Reported {
  ReportSummary summary;
  std::string page;

  [[nodiscard]] bool says(const std::string& text) const {
    return page.find(text) != std::string::npos;
  }
  [[nodiscard]] bool plots(int record) const {
    return says("<h3>R" + std::to_string(record) + ";");
  }
};

Reported report_on(ReportOptions options) {
  const test::TempFolder folder;
  options.output = folder / "report.html";
  return {report(options), test::read_bytes(options.output)};
}

TEST_CASE("A report counts verdicts and plots the strongest and the doubtful") {
  const test::TempFolder folder;
  const Reported made =
      report_on({.inputs = {MadeRun{.name_of_event = "<b>"}.write(folder / "run")}, .records = 4});
  CHECK(made.says("Kept: 147 of 150 channels, and 49 of 50 records."));
  CHECK(made.says("<td>rejected<td>snr<td class=n>3<td class=n>2\n"));
  CHECK(made.says("<td>spike<td class=n>3<td class=n>2\n"));
  CHECK(made.summary.records_plotted == 4);
  for (const int record : {49, 48, 1, 2}) CHECK(made.plots(record));
  CHECK(made.says("stores no time series"));
  CHECK(made.says("&#60;b&#62;"));
  for (const char* text : {"<b>", "is cut", "incomplete", "stand-in"}) CHECK_FALSE(made.says(text));
}

TEST_CASE("A search chooses the records that are plotted") {
  const test::TempFolder folder;
  const auto run = MadeRun{}.write(folder / "run");
  const Reported some = report_on({.inputs = {run}, .selection = {"pga_cm_s2 BETWEEN 6 AND 45"}});
  CHECK(some.summary.records_plotted == 40);
  CHECK((some.plots(5) && some.plots(44)));
  CHECK(report_on({.inputs = {run}, .selection = {"pga_cm_s2 < 0"}}).says("No record matches"));
}

TEST_CASE("A report says when its run is incomplete or damaged or from the stand-in") {
  const test::TempFolder folder;
  const store::Run run(MadeRun{.batches = 3, .backend = "cuda-standin"}.write(folder / "run"));
  std::filesystem::remove(run.result_path(1));
  std::filesystem::resize_file(run.result_path(2), 1000);
  const auto other = MadeRun{}.write(folder / "other");
  for (const auto& inputs : {std::vector{run.folder()}, std::vector{other, run.folder()}}) {
    const Reported made = report_on({.inputs = inputs});
    CHECK_FALSE(made.summary.complete);
    CHECK(made.says("The results are incomplete"));
    CHECK(made.says(run.result_path(2).filename().string()));
    CHECK(made.says("no GPU took part"));
  }
  std::filesystem::remove(run.result_path(0));
  CHECK(report_on({.inputs = {run.folder()}}).says("Kept: 0 of 0 channels"));
}

TEST_CASE("A report that fails leaves the earlier file as it was") {
  const test::TempFolder folder;
  const auto output = test::write_bytes(folder / "report.html", "earlier");
  const auto run = MadeRun{}.write(folder / "run");
  CHECK_THROWS_AS(report({{folder / "nothing"}, output}), Error);
  CHECK_THROWS_WITH(report({{run}, output, {"no_such > 1"}}), mentions("no_such"));
  CHECK_THROWS_AS(report({{run}, output}, {.stop_requested = [] { return true; }}), Interrupted);
  CHECK(test::read_bytes(output) == "earlier");
}

TEST_CASE("A report on 100000 channels stays under 10 MB and says where it is cut") {
  const test::TempFolder folder;
  const MadeRun large{.batches = 50, .records_per_batch = 667, .records_with_series = 200};
  const Reported made = report_on({.inputs = {large.write(folder / "run")}, .selection = {"1"}});
  CHECK(made.page.size() < 10'000'000);
  CHECK(made.says("of 100,050 channels: those of"));
  CHECK(made.says("of the 33,350 records matching"));
  CHECK(made.summary.records_plotted >= 36);
}

}  // namespace
}  // namespace shakemill
