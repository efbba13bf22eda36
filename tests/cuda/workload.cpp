#include "tests/cuda/workload.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "kernels/fftw.hpp"
#include "tests/support/catch.hpp"

namespace shakemill::test {
namespace {

constexpr double workload_dt_s = 0.01;
constexpr std::size_t pad_samples = 40;

kernels::Edge butterworth_edge(double corner_hz) {
  return {.shape = kernels::Edge::Shape::butterworth, .pass_hz = corner_hz, .order = 4};
}

std::shared_ptr<const kernels::Smoothing> octave_bands(std::size_t length) {
  kernels::Smoothing smoothing{.bandwidth = 20};
  for (std::size_t centre = 4; 4 * centre / 3 <= length / 2; centre *= 2) {
    smoothing.bands.push_back({static_cast<double>(centre), {3 * centre / 4, centre / 2}});
  }
  return std::make_shared<const kernels::Smoothing>(smoothing);
}

std::shared_ptr<const kernels::OscillatorBank> spread_bank(std::size_t count, bool band_limited) {
  kernels::OscillatorBank bank{
      .band_limited = band_limited, .peak_times = !band_limited, .dt_s = workload_dt_s};
  for (std::size_t i = 0; i < count; ++i) {
    const double along = static_cast<double>(i) / static_cast<double>(count);
    const std::size_t substeps = band_limited ? 4 : 3;
    bank.oscillators.push_back({.period_s = 0.04 * std::pow(100, along),
                                .damping = i % 2 == 0 ? 0.05 : 0.2,
                                .substeps = along < 0.3 ? substeps : 1,
                                .rotd = i % 2 == 0});
  }
  return std::make_shared<const kernels::OscillatorBank>(bank);
}

std::vector<double> values_of(const RotD& rotd) { return {rotd.rotd0, rotd.rotd50, rotd.rotd100}; }

void add_answers(const kernels::ChannelMotion& motion, std::vector<Answer>& answers) {
  for (const auto* series : {&motion.acc_series, &motion.vel_series, &motion.dis_series}) {
    answers.push_back({"series", {series->begin(), series->end()}});
  }
  answers.push_back({"pga", {motion.acc_cm_s2.value}});
  answers.push_back({"pgv", {motion.vel_cm_s.value, motion.tail_vel_cm_s}});
  answers.push_back({"pgd", {motion.dis_cm.value, motion.tail_dis_cm}});
  answers.push_back({"squared", {motion.acc_squared_cm2_s3}});
  answers.push_back({"cav", {motion.cav_cm_s, motion.cav5_cm_s}});
  answers.push_back({"husid", {motion.husid_positions.begin(), motion.husid_positions.end()}});
  answers.push_back(
      {"positions", {motion.acc_cm_s2.position, static_cast<double>(motion.bracketed_samples)}});
  answers.push_back({"fourier", motion.fourier_cm_s});
  for (const kernels::OscillatorPeaks& peaks : motion.oscillators) {
    for (const auto& peak : {peaks.sd_cm, peaks.sv_cm_s, peaks.sa_cm_s2}) {
      answers.push_back({"oscillator", {peak.value}});
    }
  }
}

void add_answers(const kernels::RecordMotion& motion, std::vector<Answer>& answers) {
  for (const kernels::ChannelMotion& channel : motion.channels) add_answers(channel, answers);
  for (const RotD& rotd : {motion.pair.acc_cm_s2, motion.pair.vel_cm_s, motion.pair.dis_cm}) {
    answers.push_back({"rotated series", values_of(rotd)});
  }
  for (const RotD& rotd : motion.pair.sd_cm) answers.push_back({"rotated sd", values_of(rotd)});
  answers.push_back({"eas", motion.pair.eas_cm_s});
}

}  // namespace

Workload::Workload(const std::vector<std::size_t>& lengths, std::size_t oscillators) {
  const std::array banks{spread_bank(oscillators, true), spread_bank(oscillators, false)};
  for (const std::size_t count : lengths) {
    const bool filtered = records.size() % 4 < 2;
    const std::size_t length = kernels::fast_length(count + 2 * pad_samples);
    kernels::RecordPlan record{.input_length = length,
                               .output_length = length,
                               .input_dt_s = workload_dt_s,
                               .output_dt_s = workload_dt_s,
                               .pair = kernels::PairPlan{{0, 1}, true},
                               .bank = banks.at(records.size() % 2),
                               .fourier = octave_bands(length),
                               .return_series = true};
    for (const std::size_t channel_count : {count, count - 3}) {
      kernels::ChannelPlan channel{.segment = add_trace(channel_count),
                                   .position = pad_samples,
                                   .integration = kernels::Integration::trapezoid,
                                   .series = {pad_samples, channel_count},
                                   .response = {5, length + 100},
                                   .tail = {pad_samples + channel_count - 9, 9}};
      if (filtered) {
        channel.transfer = {.highpass = butterworth_edge(0.5), .lowpass = butterworth_edge(30)};
        channel.integration = kernels::Integration::fourier;
        channel.series = {7, length - 11};
      }
      record.channels.push_back(channel);
    }
    const kernels::Segment& segment = record.channels.front().segment;
    spectra.push_back({segment, workload_dt_s, length, record.fourier});
    drifts.push_back(
        {.segment = segment,
         .dt_s = workload_dt_s,
         .length = length,
         .short_length = 64,
         .fitted = 50,
         .trials = {butterworth_edge(0.01), butterworth_edge(0.02), butterworth_edge(0.03)}});
    records.push_back(record);
  }
}

kernels::Segment Workload::add_trace(std::size_t length) {
  std::mt19937 random(traces.size() + 1);
  std::uniform_real_distribution<double> noise(-100, 100);
  std::vector<double>& values = samples.emplace_back(length);
  for (std::size_t i = 0; i < length; ++i) {
    values[i] =
        5000 + noise(random) * std::sin(3.0 * static_cast<double>(i) / static_cast<double>(length));
  }
  const double mean = std::reduce(values.begin(), values.end()) / static_cast<double>(length);
  traces.push_back({values, mean});
  return {.trace = traces.size() - 1,
          .window = {0, length},
          .intercept = mean - 1e-5 * static_cast<double>(length),
          .slope = 2e-5,
          .taper_front = length / 10,
          .taper_back = length / 7};
}

std::vector<Answer> Workload::answers(kernels::Block& block, std::size_t first,
                                      std::size_t count) const {
  const auto smoothed = block.smoothed_spectra(std::span(spectra).subspan(first, count));
  const auto ratios = block.drift_ratios(std::span(drifts).subspan(first, count));
  const auto motions = block.correct_and_measure(std::span(records).subspan(first, count));
  std::vector<Answer> all;
  for (std::size_t i = 0; i < count; ++i) {
    all.push_back({"smoothed", smoothed.at(i)});
    all.push_back({"drift", ratios.at(i)});
    add_answers(motions.at(i), all);
  }
  return all;
}

std::vector<Answer> Workload::answers(kernels::Backend& backend) const {
  return answers(*backend.load(traces), 0, records.size());
}

void check_agreement(const std::vector<Answer>& found, const std::vector<Answer>& expected) {
  REQUIRE(found.size() == expected.size());
  std::string disagreements;
  for (std::size_t i = 0; i < found.size(); ++i) {
    double scale = 0;
    for (const double value : expected[i].values) scale = std::max(scale, std::abs(value));
    const auto near = [scale](double a, double b) { return std::abs(a - b) <= 1e-4 * scale; };
    if (!std::ranges::equal(found[i].values, expected[i].values, near)) {
      disagreements += std::to_string(i) + ": " + found[i].what + "\n";
    }
  }
  CAPTURE(disagreements);
  CHECK(disagreements.empty());
}

}  // namespace shakemill::test
