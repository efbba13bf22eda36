#include "tests/support/motions.hpp"

#include <array>
#include <cmath>
#include <numbers>
#include <random>

#include "host/formats/read.hpp"
#include "host/pipeline/processor.hpp"
#include "kernels/cpu/backend.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace shakemill::test {

Values sampled(double duration_s, double dt_s, const std::function<double(double)>& motion) {
  Values values(static_cast<std::size_t>(std::lround(duration_s / dt_s)));
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = motion(dt_s * static_cast<double>(i));
  return values;
}

Values white_noise(std::size_t count, double rms, std::uint64_t seed) {
  std::mt19937_64 bits(seed);
  const auto uniform = [&] { return (static_cast<double>(bits() >> 11U) + 0.5) * 0x1p-53; };
  Values values(count);
  for (double& value : values) {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    value = rms * radius * std::cos(2 * std::numbers::pi * uniform());
  }
  return values;
}

double wave_packet(double time_s, double frequency_hz, double centre_s, double width_s) {
  const double from_centre_s = time_s - centre_s;
  return std::exp(-0.5 * std::pow(from_centre_s / width_s, 2)) *
         std::sin(2 * std::numbers::pi * frequency_hz * from_centre_s);
}

Record record_of(const std::vector<Values>& series_cm_s2, double dt_s) {
  Record record;
  for (const Values& values : series_cm_s2) {
    const std::size_t index = record.channels.size();
    const std::string code = std::array{"HNN", "HNE", "HNZ"}.at(index);
    record.channels.push_back(
        {.info = {.channel_id = "TEST." + code,
                  .record_id = "TEST",
                  .channel = code,
                  .direction = index < 2 ? Direction::horizontal : Direction::up,
                  .azimuth_deg = index < 2 ? 90.0 * static_cast<double>(index) : missing,
                  .samples = values.size(),
                  .dt_s = dt_s},
         .samples = {.values = values}});
  }
  return record;
}

Record real_record(const std::vector<std::string>& files) {
  Record record;
  for (const std::string& file : files) {
    formats::Reading reading = formats::read_file(records_folder() / file);
    INFO(file);
    REQUIRE_FALSE(reading.channels.empty());
    for (Channel& channel : reading.channels) {
      channel.info.channel_id = file + ":" + std::to_string(channel.info.source_index);
      record.channels.push_back(std::move(channel));
    }
  }
  return record;
}

RecordResult processed(kernels::Backend& backend, const Recipe& recipe, const Record& record) {
  return pipeline::Processor({recipe}, {}).run(backend, {&record, 1}).at(0);
}

RecordResult processed(const Recipe& recipe, const Record& record) {
  return processed(*kernels::cpu::make_backend(), recipe, record);
}

double value_at(const Series& series, const std::vector<float>& values, double time_s) {
  const double position = (time_s - series.start_s) / series.dt_s;
  REQUIRE_THAT(position, WithinAbs(std::round(position), 1e-6));
  return values.at(static_cast<std::size_t>(std::lround(position)));
}

void check_agreement(const pipeline::Ledger& ledger) {
  const std::vector<Agreement> agreements = ledger.agreements();
  CHECK_FALSE(agreements.empty());
  for (const Agreement& agreement : agreements) {
    INFO(agreement.quantity << " of " << agreement.channel_id << " " << agreement.where);
    CHECK(agreement.error <= agreement.tolerance);
  }
}

}  // namespace shakemill::test
