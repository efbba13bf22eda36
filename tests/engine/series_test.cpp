// Padding, transients and pairs, and that verification catches a wrong back end.

#include <algorithm>
#include <cmath>

#include "host/pipeline/verify/record_audit.hpp"
#include "host/pipeline/verify/trial.hpp"
#include "kernels/cpu/backend.hpp"
#include "shakemill/engine.hpp"
#include "shakemill/synth.hpp"
#include "shakemill/verify.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tests/support/motions.hpp"

namespace shakemill::test {
namespace {

/// Broad-band shaking with a pulse that leaves the ground displaced, so that every corner rings.
Record shaking_with_fling(double dt_s) {
  const auto motion = [](double t) {
    return 80 * wave_packet(t, 2, 15, 3) + 30 * wave_packet(t, 0.05, 18, 2);
  };
  return record_of(
      {sampled(40, dt_s, motion), sampled(37, dt_s, [&](double t) { return motion(t + 1.1); })},
      dt_s);
}

using Sabotage = std::function<void(kernels::RecordMotion&)>;

/// The cpu back end, with each answer spoilt.
class SabotagedBackend final : public kernels::Backend, private kernels::Block {
 public:
  explicit SabotagedBackend(Sabotage sabotage) : sabotage_(std::move(sabotage)) {}

  [[nodiscard]] std::string name() const override { return "cuda"; }
  [[nodiscard]] std::string description() const override { return "sabotaged"; }
  [[nodiscard]] std::size_t block_samples() const override { return 1; }

  std::unique_ptr<Block> load(std::span<const kernels::Trace> traces) override {
    auto block = std::make_unique<SabotagedBackend>(sabotage_);
    block->honest_ = kernels::cpu::make_backend()->load(traces);
    return std::unique_ptr<Block>(block.release());
  }

 private:
  std::vector<Values> smoothed_spectra(std::span<const kernels::SpectrumPlan> plans) override {
    return honest_->smoothed_spectra(plans);
  }
  std::vector<Values> drift_ratios(std::span<const kernels::DriftPlan> plans) override {
    return honest_->drift_ratios(plans);
  }
  std::vector<kernels::RecordMotion> correct_and_measure(
      std::span<const kernels::RecordPlan> plans) override {
    auto motions = honest_->correct_and_measure(plans);
    std::ranges::for_each(motions, sabotage_);
    return motions;
  }

  Sabotage sabotage_;
  std::unique_ptr<Block> honest_;
};

}  // namespace

TEST_CASE("Doubling the padding changes nothing that matters", "[padding]") {
  const std::string shape = GENERATE("butterworth", "cosine", "ormsby");
  const std::string name = GENERATE("modern", "nz-1983");
  const std::string corner = GENERATE("0.02", "0.25");
  CAPTURE(shape, name, corner);
  const auto padded = [&](const std::string& factor) {
    return processed(load_recipe(name, {"filter.shape=" + shape, "filter.highpass_hz=" + corner,
                                        "filter.lowpass_hz=10", "spectra.periods=[1,10]",
                                        "spectra.dampings=[0.05]", "padding.factor=" + factor}),
                     shaking_with_fling(0.02))
        .channels[0];
  };
  const ChannelResult once = padded("1");
  const ChannelResult twice = padded("2.5");  // Enough to reach another transform length.
  CHECK_THAT(once.measures.pgd_cm, WithinRel(twice.measures.pgd_cm, 0.001));
  CHECK_THAT(once.measures.pgv_cm_s, WithinRel(twice.measures.pgv_cm_s, 0.001));
  CHECK_THAT(once.spectra.sd_cm.at(1), WithinRel(twice.spectra.sd_cm.at(1), 0.001));
}

TEST_CASE("Stripping the transients changes what is stored and not what is measured",
          "[transients]") {
  const double dt_s = GENERATE(0.002, 0.02);
  const Record record = shaking_with_fling(dt_s);
  const auto stored = [&](const std::string& transients) {
    return processed(
               load_recipe("modern", {"filter.highpass_hz=0.1", "filter.lowpass_hz=10",
                                      "spectra.periods=[10]", "output.transients=" + transients}),
               record)
        .channels[1];
  };
  const ChannelResult kept = stored("keep");
  const ChannelResult stripped = stored("strip");
  const ChannelResult compatible = stored("strip-compatible");
  CHECK(kept.series.start_s <= -37);
  for (const ChannelResult* result : {&stripped, &compatible}) {
    CHECK_THAT(result->series.start_s, WithinAbs(0, 1e-9));
    CHECK(result->series.acc_cm_s2.size() == record.channels[1].samples.size());
    CHECK(result->spectra.sd_cm == kept.spectra.sd_cm);
  }
  CHECK(stripped.initial_velocity_cm_s == value_at(kept.series, kept.series.vel_cm_s, 0));
  CHECK(stripped.initial_displacement_cm == value_at(kept.series, kept.series.dis_cm, 0));

  const Series& series = compatible.series;
  double vel = 0;
  double dis = 0;
  double worst = 0;
  for (std::size_t i = 1; i < series.acc_cm_s2.size(); ++i) {
    const double next =
        vel + dt_s * (static_cast<double>(series.acc_cm_s2[i - 1]) + series.acc_cm_s2[i]) / 2;
    dis += dt_s * (vel + next) / 2;
    vel = next;
    worst = std::max({worst, std::abs(vel - series.vel_cm_s[i]) / kept.measures.pgv_cm_s,
                      std::abs(dis - series.dis_cm[i]) / kept.measures.pgd_cm});
  }
  CHECK(worst < 1e-6);
  CHECK(std::abs(dis) < kept.measures.pgd_cm);
}

TEST_CASE("RotD is only for orthogonal horizontals that are aligned", "[rotd]") {
  Record record = shaking_with_fling(0.02);
  const Engine engine(load_recipe("as-is", {"spectra.periods=[1]"}), {.backend = "cpu"});
  CHECK(engine.process({&record, 1})[0].pair.value().sd_cm.size() == 1);
  std::string reason;
  SECTION("at another angle") {
    record.channels[1].info.azimuth_deg = 60;
    reason = "not orthogonal";
  }
  SECTION("half a step apart") {
    record.channels[0].info.start_time = 0;
    record.channels[1].info.start_time = 10'000'000;
    reason = "not aligned";
  }
  const RecordResult result = engine.process({&record, 1})[0];
  CHECK(result.pair.value().sd_cm.empty());
  CHECK_THAT(result.pair_reason, mentions(reason));
}

TEST_CASE("Verification names a planted error and its channel", "[verify]") {
  using Motion = kernels::RecordMotion;
  using Planted = std::pair<std::string, Sabotage>;
  const std::vector<Planted> planted{
      {"sd_cm", [](Motion& motion) { motion.channels[0].oscillators[1].sd_cm.value *= 1.0002; }},
      {"sv_cm_s, undamped",
       [](Motion& motion) { motion.channels[0].oscillators[0].sv_cm_s.value *= 1.002; }},
      {"dis_cm",
       [](Motion& motion) { motion.channels[0].dis_series[9] = static_cast<float>(missing); }},
      {"times of peaks", [](Motion& motion) { motion.channels[0].acc_cm_s2.position += 3; }},
      {"times of spectral peaks",
       [](Motion& motion) { motion.channels[0].oscillators[1].sa_cm_s2.position -= 5; }},
      {"cav5_cm_s", [](Motion& motion) { motion.channels[0].cav5_cm_s *= 1.01; }},
      {"bracketed_s", [](Motion& motion) { ++motion.channels[0].bracketed_samples; }},
      {"significant durations", [](Motion& motion) { motion.channels[0].husid_positions[1] += 5; }},
      {"rotd of spectra", [](Motion& motion) { motion.pair.sd_cm[0].rotd50 *= 0.9998; }},
  };
  const Recipe recipe = load_recipe(
      "as-is", {"spectra.periods=[0.5]", "spectra.dampings=[0,0.05]", "spectra.peak_times=true"});
  const Record record = shaking_with_fling(0.02);
  for (const auto& [quantity, sabotage] : planted) {
    SabotagedBackend backend(sabotage);
    pipeline::Ledger ledger;
    pipeline::RecordAudit(recipe, {}).run(backend, record, ledger);
    const Verification verification{.channels = 2, .quantities = ledger.agreements()};
    CHECK_FALSE(verification.agrees());
    for (const Agreement& agreement : verification.quantities) {
      INFO("planted in " << quantity << ", looking at " << agreement.quantity);
      CHECK(agreement.holds() == (agreement.quantity != quantity));
      if (!agreement.holds()) CHECK(agreement.channel_id == "TEST.HNN");
    }
    CHECK_THROWS_AS(pipeline::BackendTrial().require_agreement(pipeline::Processor({recipe}, {}),
                                                               backend, {&record, 1}, {}),
                    kernels::BackendFault);
  }
}

TEST_CASE("Verify takes a sample of whole records from agency files", "[verify]") {
  const TempFolder folder;
  synth({.model = {.duration_s = 30, .rate_hz = 50}, .records = 5, .folder = folder.path()});
  VerifyOptions options{.job = {.inputs = {folder.path()},
                                .recipe = load_recipe("nz-1983"),
                                .resources = {.backend = "cpu"}},
                        .sample_channels = 5};
  const Verification sampled_only = verify(options);
  CHECK(sampled_only.channels == 6);
  CHECK(sampled_only.agrees());
  options.sample_channels.reset();
  CHECK(verify(options).channels == 15);
  options.job.selection.where = "samples < 0";
  CHECK_FALSE(verify(options).agrees());
}

}  // namespace shakemill::test
