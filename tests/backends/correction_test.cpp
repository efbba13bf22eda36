// Filters, instruments and integration against their closed forms.

#include <cmath>
#include <complex>
#include <numbers>

#include "tests/backends/subject.hpp"

namespace shakemill::test {
namespace {

using Gain = std::complex<double>;
constexpr double two_pi = 2 * std::numbers::pi;

Recipe filter_only(std::vector<std::string> settings) {
  settings.insert(settings.begin(),
                  {"spectra.periods=[]", "fourier.points_per_decade=0", "prepare.detrend=none",
                   "prepare.taper=20", "filter.highpass_hz=1", "filter.lowpass_hz=5"});
  return load_recipe("modern", settings);
}

/// Far from its ends, a recorded 100 sin(omega t) must come out times `gain`, and integrated.
void check_steady_sine(kernels::Backend& backend, const Recipe& recipe, const Record& record,
                       double frequency_hz, Gain gain, double tolerance) {
  const Series series = processed(backend, recipe, record).channels[0].series;
  const Gain i_omega(0, two_pi * frequency_hz);
  for (const double time_s : {60.0, 60.2, 60.4}) {
    const Gain acc = 100.0 * gain * std::exp(i_omega * time_s);
    const double margin = 100 * tolerance;
    CHECK_THAT(value_at(series, series.acc_cm_s2, time_s), WithinAbs(acc.imag(), margin));
    CHECK_THAT(value_at(series, series.vel_cm_s, time_s),
               WithinAbs((acc / i_omega).imag(), margin / std::abs(i_omega)));
    CHECK_THAT(value_at(series, series.dis_cm, time_s),
               WithinAbs((acc / i_omega / i_omega).imag(), margin / std::norm(i_omega)));
  }
}

Record long_sine(double frequency_hz, double dt_s = 0.02) {
  return record_of(
      {sampled(120, dt_s, [=](double t) { return 100 * std::sin(two_pi * frequency_hz * t); })},
      dt_s);
}

}  // namespace

TEST_CASE("A sine passes each filter with the gain of its formula", "[filter]") {
  struct Trial {
    std::vector<std::string> settings;
    double frequency_hz;
    Gain gain;
  };
  const auto warped = [](double hz) { return std::tan(std::numbers::pi * hz * 0.02); };
  const double far_edge = 1 / std::sqrt(1 + std::pow(0.2, 10));
  const Gain s(0, 0.8);
  const Trial trial = GENERATE_COPY(values<Trial>({
      {{}, 1, far_edge / std::numbers::sqrt2},
      {{}, 5, far_edge / std::numbers::sqrt2},
      {{"filter.order=2", "filter.passes=2", "filter.lowpass_order=4"},
       4,
       1 / (1 + std::pow(0.25, 4)) / (1 + std::pow(0.8, 8))},
      {{"filter.warp=true"}, 8, 1 / std::sqrt(1 + std::pow(warped(8) / warped(5), 10))},
      {{"filter.causal=true", "filter.order=3", "filter.lowpass_hz=none"},
       0.8,
       s * s * s / ((s + 1.0) * (s * s + s + 1.0))},
      {{"filter.causal=true", "filter.order=2", "filter.highpass_hz=0.5"},
       4,
       -64.0 / Gain(-63, 8 * std::numbers::sqrt2) / (s * s + std::numbers::sqrt2 * s + 1.0)},
      {{"filter.shape=cosine"},
       0.6,
       0.25},  // A third of the way from 0.4 to 1 Hz: sin^2(30 degrees).
      {{"filter.shape=cosine"}, 5.5, 0.5},
      {{"filter.shape=ormsby"}, 0.6, 1.0 / 3},
      {{"filter.shape=ormsby"}, 5.75, 0.25},
      {{"filter.shape=ormsby"}, 7, 0},
  }));
  CAPTURE(trial.settings, trial.frequency_hz);
  // The sine's 20 s ramps spread its line; a kinked gain feels that most.
  on_subject_and_reference([&](kernels::Backend& backend) {
    check_steady_sine(backend, filter_only(trial.settings), long_sine(trial.frequency_hz),
                      trial.frequency_hz, trial.gain, 1e-4);
  });
}

TEST_CASE("A simulated transducer is undone", "[instrument]") {
  constexpr double frequency_hz = 3;
  const double omega_n = two_pi * 4;
  const Gain response = 1.0 / Gain(1 - std::pow(frequency_hz / 4, 2), 2 * 0.6 * frequency_hz / 4);
  Record record = record_of(
      {sampled(120, 0.02,
               [&](double t) {
                 return (100.0 * response * std::exp(Gain(0, two_pi * frequency_hz * t))).imag();
               })},
      0.02);
  ChannelInfo& info = record.channels[0].info;
  Recipe recipe = filter_only({"filter.shape=cosine"});
  Gain expected = 1;
  SECTION("from its natural frequency and damping") {
    info.instrument = {.frequency_hz = 4, .damping = 0.6};
  }
  SECTION("from its poles") {
    info.instrument = {.poles_rad_s = {omega_n * Gain(-0.6, 0.8), omega_n * Gain(-0.6, -0.8)},
                       .gain = omega_n * omega_n};
  }
  SECTION("no further than the water level") {
    info.instrument = {.poles_rad_s = {-1e9}, .gain = 1e5};  // A flat response 80 dB down.
    record.channels[0].samples.scale_cm_s2 = 1e-3;
    expected = response;
  }
  SECTION("but never twice") {
    info.instrument = {.frequency_hz = 4, .damping = 0.6};
    info.level = Level::corrected;
    expected = response;
  }
  on_subject_and_reference([&](kernels::Backend& backend) {
    check_steady_sine(backend, recipe, record, frequency_hz, expected, 1e-4);
  });
}

TEST_CASE("Any input rate reaches the output rate", "[rate]") {
  const double dt_s = GENERATE(0.005, 0.004, 0.016, 0.05);
  CAPTURE(dt_s);
  on_subject_and_reference([&](kernels::Backend& backend) {
    check_steady_sine(backend, filter_only({"filter.shape=cosine", "output.rate_hz=50"}),
                      long_sine(2.3, dt_s), 2.3, 1, 1e-4);
  });
}

TEST_CASE("A channel that starts between its record's samples is moved onto them", "[rate]") {
  const auto motion = [](double t) { return 100 * wave_packet(t, 3, 15, 1); };
  Record record = record_of(
      {sampled(30, 0.02, motion), sampled(29, 0.02, [&](double t) { return motion(t + 0.508); })},
      0.02);
  record.channels[0].info.start_time = 0;
  record.channels[1].info.start_time = 508'000'000;
  const Recipe recipe = load_recipe(
      "modern", {"filter.highpass_hz=0.5", "filter.lowpass_hz=20", "spectra.periods=[0.3]"});
  on_subject_and_reference([&](kernels::Backend& backend) {
    const RecordResult result = processed(backend, recipe, record);
    // The two are one motion, so along -45 degrees they cancel, but only if they are aligned.
    CHECK(result.pair.value().pga_cm_s2.rotd0 < 1e-4 * result.pair.value().pga_cm_s2.rotd100);
    CHECK_THAT(result.channels[0].measures.pgv_time_s - result.channels[1].measures.pgv_time_s,
               WithinAbs(0.508, 1e-9));
  });
}

TEST_CASE("Unfiltered motion is integrated by trapezoids from rest", "[as-is]") {
  const Record record = record_of({Values(1001, 3.0)}, 0.01);
  on_subject_and_reference([&](kernels::Backend& backend) {
    const ChannelResult result =
        processed(backend, load_recipe("as-is", {"spectra.periods=[]"}), record).channels[0];
    CHECK(result.series.start_s == 0);
    CHECK(result.series.acc_cm_s2 == std::vector<float>(1001, 3.0F));
    CHECK_THAT(result.measures.pgv_cm_s, WithinRel(3 * 10.0, 1e-6));
    CHECK_THAT(result.measures.pgd_cm, WithinRel(3 * 10.0 * 10.0 / 2, 1e-6));
  });
}

TEST_CASE("A large offset in the counts costs no precision", "[prepare]") {
  const auto motion = [](double t) { return 0.01 * wave_packet(t, 2, 20, 2); };
  const Record level = record_of({sampled(40, 0.02, motion)}, 0.02);
  const Record offset =
      record_of({sampled(40, 0.02, [&](double t) { return 980 + motion(t); })}, 0.02);
  const Recipe recipe = load_recipe(
      "modern", {"filter.highpass_hz=0.2", "filter.lowpass_hz=10", "spectra.periods=[]"});
  on_subject([&](kernels::Backend& backend) {
    CHECK_THAT(processed(backend, recipe, offset).channels[0].measures.pgd_cm,
               WithinRel(processed(backend, recipe, level).channels[0].measures.pgd_cm, 1e-5));
  });
}

}  // namespace shakemill::test
