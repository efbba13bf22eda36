#include "tests/tables/made_run.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>

#include "host/store/run.hpp"
#include "host/support/utc.hpp"
#include "shakemill/recipe.hpp"

namespace shakemill::test {
namespace {

ChannelInfo made_channel(const std::string& station, const std::string& code) {
  ChannelInfo info;
  info.record_id = "XX." + station;
  info.channel_id = info.record_id + ".HN" + code;
  info.network = "XX";
  info.station = station;
  info.channel = "HN" + code;
  info.direction = code == "Z" ? Direction::up : Direction::horizontal;
  if (code != "Z") info.azimuth_deg = code == "N" ? 0 : 90;
  info.start_time = parse_utc("2019-07-06T03:20:00.25");
  info.samples = 1000;
  info.dt_s = 0.01;
  info.event = {"q1", "Ridge, West", parse_utc("2019-07-06T03:19:53"), 0, 1, 10, 7.1, "Mw"};
  info.site.latitude_deg = 0;
  info.site.longitude_deg = 0;
  return info;
}

ChannelResult made_result(double size, const Axes& axes) {
  ChannelResult result;
  result.corners = {0.1, 25, "snr", "recipe", missing, 8};
  result.measures.pga_cm_s2 = 100 * size;
  result.measures.pgv_cm_s = 10 * size;
  result.measures.pgd_cm = size;
  for (const double damping : axes.dampings) {
    for (const double period_s : axes.periods_s) {
      const double sd_cm = size * period_s * (damping == 0.05 ? 1 : 2);
      result.spectra.sd_cm.push_back(sd_cm);
      result.spectra.sv_cm_s.push_back(6 * sd_cm);
      result.spectra.sa_cm_s2.push_back(7 * sd_cm);
    }
  }
  result.fourier_cm_s = {size, 100 * size, missing};
  result.snr = {"pre-event", {6, 8}, {2, 16}};
  result.series = {.start_s = -0.3, .dt_s = 0.1};
  for (int i = 0; i < 7; ++i) {
    const auto value = static_cast<float>(size * std::cos(i) * std::pow(10, 2 - i));
    result.series.acc_cm_s2.push_back(value);
    result.series.vel_cm_s.push_back(value / 2);
    result.series.dis_cm.push_back(value / 4);
  }
  return result;
}

}  // namespace

Axes made_axes() { return {{0, 0.5, 2, 10}, {0.02, 0.05}, {0.05}, {0.1, 1, 10}, {1, 10}}; }

MadeRecord made_record(const std::string& station, double scale, const Axes& axes) {
  MadeRecord record;
  for (const char* code : {"N", "E", "Z"}) record.channels.push_back(made_channel(station, code));
  for (const double size : {1, 4, 9})
    record.result.channels.push_back(made_result(size * scale, axes));
  record.result.channels[1].corners = {0.05, missing, "snr", "", 1, 16};

  const auto rotd = [scale](double unit) {
    return RotD{unit * scale, 3 * unit * scale, 5 * unit * scale};
  };
  PairResult pair{0, 1, rotd(100), rotd(10), rotd(1), {}, {3, 300, missing}};
  for (const double period_s : axes.periods_s) pair.sd_cm.push_back(rotd(period_s));
  record.result.pair = pair;
  return record;
}

void reject(MadeRecord& record, std::size_t channel, const std::string& reason) {
  ChannelResult& result = record.result.channels.at(channel);
  result = {.status = Status::rejected, .reason = reason, .snr = result.snr};
  if (channel == 2) return;
  record.result.pair.reset();
  record.result.pair_reason = "one horizontal: the other was rejected";
}

std::filesystem::path write_run(const std::filesystem::path& folder,
                                const std::vector<MadeRecord>& records,
                                std::size_t records_per_batch, const Axes& axes,
                                const std::vector<std::string>& settings) {
  store::RunPlan plan{.axes = axes};
  plan.settings.recipe_toml = to_toml(load_recipe("modern", settings));
  plan.batch_hashes.resize((records.size() + records_per_batch - 1) / records_per_batch, "made");
  std::filesystem::create_directories(folder);
  store::write_run_plan(folder, plan);
  const store::Run run(folder);
  for (std::size_t batch = 0; batch < run.batches(); ++batch) {
    store::ResultWriter writer(run.result_path(batch), axes, plan.provenance(batch));
    store::Catalogue catalogue;
    const std::size_t end = std::min(records.size(), (batch + 1) * records_per_batch);
    for (std::size_t i = batch * records_per_batch; i < end; ++i) {
      writer.add(records[i].result);
      std::ranges::copy(records[i].channels, std::back_inserter(catalogue.channels));
      catalogue.first_channel.push_back(catalogue.channels.size());
    }
    writer.publish(catalogue);
  }
  return folder;
}

std::vector<CsvRow> exported(const ExportOptions& options) {
  std::ostringstream text;
  export_table(options, *make_sink(TableFormat::csv, text));
  return parse_csv(text.str());
}

CsvRow only_row(const std::vector<CsvRow>& rows, const CsvRow& cells) {
  const auto fits = [&](const CsvRow& row) { return std::ranges::includes(row, cells); };
  if (const auto count = std::ranges::count_if(rows, fits); count != 1) {
    throw std::runtime_error(std::to_string(count) + " rows fit, not 1");
  }
  return *std::ranges::find_if(rows, fits);
}

}  // namespace shakemill::test
