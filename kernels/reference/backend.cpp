#include "kernels/reference/backend.hpp"

#include <cmath>
#include <map>

#include "kernels/reference/correct.hpp"
#include "kernels/reference/measure.hpp"
#include "kernels/reference/spectrum.hpp"

namespace shakemill::kernels::reference {
namespace {

std::vector<double> amplitudes_of(const Spectrum& spectrum, double dt_s) {
  std::vector<double> amplitudes;
  for (const auto& bin : spectrum) amplitudes.push_back(dt_s * std::abs(bin));
  return amplitudes;
}

std::vector<float> narrowed(const std::vector<double>& series, Window window) {
  const auto part = std::span(series).subspan(window.first, window.count);
  return {part.begin(), part.end()};
}

void add_spectra(const RecordPlan& plan, const std::vector<Corrected>& corrected,
                 RecordMotion& motion) {
  std::vector<std::map<std::size_t, std::vector<double>>> inputs(corrected.size());
  std::vector<std::vector<double>> displacement(corrected.size());
  for (const Oscillator& oscillator : plan.bank->oscillators) {
    const bool rotated = oscillator.rotd && plan.pair && plan.pair->rotd;
    const auto substeps = static_cast<double>(oscillator.substeps);
    for (std::size_t c = 0; c < corrected.size(); ++c) {
      std::vector<double>& input = inputs[c][oscillator.substeps];
      if (input.empty())
        input = oscillator_input(corrected[c], plan, plan.channels[c], oscillator.substeps);
      OscillatorPeaks peaks = oscillate(input, plan.output_dt_s / substeps, oscillator,
                                        rotated ? &displacement[c] : nullptr);
      for (Peak* peak : {&peaks.sd_cm, &peaks.sv_cm_s, &peaks.sa_cm_s2}) {
        peak->position =
            static_cast<double>(plan.channels[c].response.first) + peak->position / substeps;
      }
      motion.channels[c].oscillators.push_back(peaks);
    }
    if (rotated) {
      const auto [first, second] = plan.pair->channels;
      motion.pair.sd_cm.push_back(rotate(displacement[first], displacement[second]));
    }
  }
}

void add_pair(const RecordPlan& plan, const Corrected& first, const Corrected& second,
              PairMotion& pair) {
  if (plan.pair->rotd) {
    pair.acc_cm_s2 = rotate(first.acc, second.acc);
    pair.vel_cm_s = rotate(first.vel, second.vel);
    pair.dis_cm = rotate(first.dis, second.dis);
  }
  if (plan.fourier) {
    std::vector<double> effective = amplitudes_of(first.spectrum, plan.input_dt_s);
    const std::vector<double> other = amplitudes_of(second.spectrum, plan.input_dt_s);
    for (std::size_t k = 0; k < effective.size(); ++k) {
      effective[k] = std::sqrt((effective[k] * effective[k] + other[k] * other[k]) / 2);
    }
    pair.eas_cm_s = smooth(effective, *plan.fourier);
  }
}

class ReferenceBlock final : public Block {
 public:
  explicit ReferenceBlock(std::span<const Trace> traces) : traces_(traces.begin(), traces.end()) {}

  std::vector<std::vector<double>> smoothed_spectra(std::span<const SpectrumPlan> plans) override {
    std::vector<std::vector<double>> spectra;
    for (const SpectrumPlan& plan : plans) {
      const Spectrum spectrum = transform(lay_out(traces_, plan.segment, 0, plan.length));
      spectra.push_back(smooth(amplitudes_of(spectrum, plan.dt_s), *plan.smoothing));
    }
    return spectra;
  }

  std::vector<std::vector<double>> drift_ratios(std::span<const DriftPlan> plans) override {
    std::vector<std::vector<double>> ratios;
    for (const DriftPlan& plan : plans) ratios.push_back(reference::drift_ratios(traces_, plan));
    return ratios;
  }

  std::vector<RecordMotion> correct_and_measure(std::span<const RecordPlan> plans) override {
    std::vector<RecordMotion> motions;
    for (const RecordPlan& plan : plans) motions.push_back(motion_of(plan));
    return motions;
  }

 private:
  [[nodiscard]] RecordMotion motion_of(const RecordPlan& plan) const {
    RecordMotion motion;
    std::vector<Corrected> corrected;
    for (const ChannelPlan& channel : plan.channels) {
      const Corrected& made = corrected.emplace_back(correct(traces_, plan, channel));
      ChannelMotion& measured =
          motion.channels.emplace_back(measure_series(made, channel, plan.output_dt_s));
      if (plan.fourier)
        measured.fourier_cm_s =
            smooth(amplitudes_of(made.spectrum, plan.input_dt_s), *plan.fourier);
      if (plan.return_series) {
        measured.acc_series = narrowed(made.acc, channel.series);
        measured.vel_series = narrowed(made.vel, channel.series);
        measured.dis_series = narrowed(made.dis, channel.series);
      }
    }
    add_spectra(plan, corrected, motion);
    if (plan.pair)
      add_pair(plan, corrected[plan.pair->channels[0]], corrected[plan.pair->channels[1]],
               motion.pair);
    return motion;
  }

  std::vector<Trace> traces_;
};

class ReferenceBackend final : public Backend {
 public:
  [[nodiscard]] std::string name() const override { return "reference"; }
  [[nodiscard]] std::string description() const override { return "scalar, double precision"; }
  [[nodiscard]] std::size_t block_samples() const override { return 50'000; }

  std::unique_ptr<Block> load(std::span<const Trace> traces) override {
    return std::make_unique<ReferenceBlock>(traces);
  }
};

}  // namespace

std::unique_ptr<Backend> make_backend() { return std::make_unique<ReferenceBackend>(); }

}  // namespace shakemill::kernels::reference
