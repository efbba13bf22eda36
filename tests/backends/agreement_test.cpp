// The back end under test against the reference, with few periods so that slow builds can run it.

#include <algorithm>

#include "host/pipeline/verify/record_audit.hpp"
#include "shakemill/synth.hpp"
#include "tests/backends/subject.hpp"
#include "tests/support/files.hpp"

namespace shakemill::test {
namespace {

Recipe with_few_periods(const std::string& name, std::vector<std::string> settings = {}) {
  settings.insert(settings.begin(),
                  {"spectra.periods=[0.03,0.11,0.7,6]", "spectra.dampings=[0,0.05]"});
  return load_recipe(name, settings);
}

/// Lengths that are odd, tiny, unequal within a record, and at several rates.
std::vector<Record> awkward_records() {
  std::vector<Record> records{
      record_of({white_noise(2, 5, 1)}, 0.01),
      record_of({white_noise(65, 30, 2), white_noise(17, 30, 3)}, 0.02),
      record_of({white_noise(513, 30, 4), white_noise(1031, 9, 5), white_noise(514, 9, 6)}, 0.0125),
      synthetic_record({.duration_s = 30, .rate_hz = 50}, 0)};
  for (std::size_t c = 0; c < 3; ++c)
    records[2].channels[c].info.start_time = 25'000'000 * static_cast<UtcTime>(c);
  return records;
}

}  // namespace

TEST_CASE("An empty block answers nothing", "[block]") {
  on_subject_and_reference([](kernels::Backend& backend) {
    const auto block = backend.load({});
    CHECK(block->smoothed_spectra({}).empty());
    CHECK(block->drift_ratios({}).empty());
    CHECK(block->correct_and_measure({}).empty());
  });
}

TEST_CASE("A block of mixed records agrees with the reference", "[block]") {
  using Choice = std::pair<std::string, std::vector<std::string>>;
  const Choice choice = GENERATE(values<Choice>({
      {"modern", {"spectra.peak_times=true"}},
      {"modern",
       {"filter.highpass_hz=0.8", "filter.lowpass_hz=9", "filter.causal=true",
        "output.rate_hz=100"}},
      {"modern", {"filter.highpass_hz=none", "filter.lowpass_hz=9", "output.series=false"}},
      {"nz-1983", {"spectra.rotd=[0,0.05]"}},
      {"as-is", {}},
      {"as-is",
       {"spectra.sampling=linear", "spectra.peak_times=true", "prepare.detrend=linear",
        "prepare.taper=1"}},
      {"as-is", {"spectra.sampling=linear", "spectra.points_per_period=0"}},
      {"agram", {}},
  }));
  CAPTURE(choice.first, choice.second);
  const pipeline::Processor processor({with_few_periods(choice.first, choice.second)}, {});
  const std::vector<Record> records = awkward_records();
  on_subject([&](kernels::Backend& backend) {
    pipeline::Ledger ledger;
    const auto results = processor.run(*pipeline::make_auditor(backend, ledger), records);
    CHECK(results.back().pair.has_value());
    check_agreement(ledger);
  });
}

TEST_CASE("A record's result does not depend on its block", "[block]") {
  const pipeline::Processor processor({with_few_periods("modern", {"filter.lowpass_hz=9"})}, {});
  std::vector<Record> records = awkward_records();
  records.push_back(synthetic_record({.duration_s = 40, .rate_hz = 50}, 1));
  on_subject([&](kernels::Backend& backend) {
    const RecordResult together = processor.run(backend, records)[3];
    const RecordResult alone = processor.run(backend, std::span(records).subspan(3, 1))[0];
    REQUIRE(alone.channels[0].status == Status::ok);
    CHECK(alone.channels[0].series.dis_cm == together.channels[0].series.dis_cm);
    CHECK(alone.channels[2].spectra.sv_cm_s == together.channels[2].spectra.sv_cm_s);
    CHECK(alone.channels[1].measures.arias_m_s == together.channels[1].measures.arias_m_s);
    CHECK(alone.pair.value().sd_cm[1].rotd50 == together.pair.value().sd_cm[1].rotd50);
  });
}

TEST_CASE("Real records agree with the reference", "[records]") {
  NEEDS_RECORDS();
  const std::vector<Record> records{
      real_record({"knet/CHB0021412312349.NS", "knet/CHB0021412312349.EW"}),
      real_record({"csmip/CE89146/CE89146.V1"}), real_record({"csmip/CE14196/INGLEWOO.V2"}),
      real_record(
          {"peer/RSN6_IMPVALL.I_I-ELC180-hor1.AT2", "peer/RSN6_IMPVALL.I_I-ELC270-hor2.AT2"})};
  const std::string name = GENERATE("modern", "nz-1983", "as-is");
  CAPTURE(name);
  const pipeline::RecordAudit audit(with_few_periods(name), {});
  on_subject([&](kernels::Backend& backend) {
    pipeline::Ledger ledger;
    for (const Record& record : records) CHECK(audit.run(backend, record, ledger).pair.has_value());
    check_agreement(ledger);
  });
}

}  // namespace shakemill::test
