#include <complex>
#include <numeric>
#include <random>

#include "host/schemes/filters.hpp"
#include "host/schemes/fisher.hpp"
#include "tests/schemes/motions.hpp"
#include "tests/support/catch.hpp"

namespace shakemill::test::chains {
namespace {

using schemes::Output;
using schemes::Ramp;

const Instrument film_pendulum{.frequency_hz = 25, .damping = 0.6};

Trace report_sine() {
  return {sampled([](double t) { return 4.836 * std::sin(two_pi * 0.625 * t); }, 28.8, 0.01), 0.01};
}

Trace report_sawtooth() { return {.acc_cm_s2 = {0, 5, -5, 0}, .times_s = {0, 5, 15, 20}}; }

std::complex<double> response_of(const Values& weights, double frequency) {
  std::complex<double> sum = 0;
  const double centre = static_cast<double>(weights.size() - 1) / 2;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    sum += weights[i] * std::polar(1.0, two_pi * frequency * (static_cast<double>(i) - centre));
  }
  return sum;
}

Values white_noise(std::size_t count, std::mt19937& random) {
  std::normal_distribution<double> normal;
  Values noise(count);
  for (double& value : noise) value = normal(random);
  return noise;
}

TEST_CASE("The lines of step 4 are those that the DAISMA report prints") {
  const Values sine = schemes::decimate(report_sine().acc_cm_s2, 2);
  const Values sine_line = schemes::fit_polynomial(sine, 0.02, 0, 1);
  CHECK_THAT(sine_line[0], WithinRel(0.2565, 0.005));
  CHECK_THAT(sine_line[1], WithinAbs(-0.0178, 0.00005));

  const Trace raw = report_sawtooth();
  const Values saw = interpolate(raw.times_s, raw.acc_cm_s2, sampled(std::identity{}, 20, 0.02));
  const Values saw_line = schemes::fit_polynomial(saw, 0.02, 0, 1);
  CHECK_THAT(saw_line[0], WithinRel(3.7474, 0.005));
  CHECK_THAT(saw_line[1], WithinRel(-0.3747, 0.005));
}

TEST_CASE("A polynomial of the sixth degree is fitted exactly") {
  const double dt_s = GENERATE(2.0, 0.01);
  const auto curve = [](double t) { return t * t * (t - 3) * (t - 9) * (t - 14) * (t - 21); };
  Values values = sampled(curve, 20, dt_s);
  const double before = peak(values);
  schemes::subtract_polynomial(values, dt_s, schemes::fit_polynomial(values, dt_s, 2, 6));
  CHECK(peak(values) < 1e-7 * before);  // The normal equations cost eight digits.
}

TEST_CASE("Caltech's scheme gives the report's displacements for its sine") {
  const Output kept = report_sine().through("caltech-1973", {"filter.highpass_hz=0.3"});
  CHECK_THAT(kept.band.highpass_stop_hz, WithinAbs(0.28, 1e-12));
  CHECK_THAT(*std::ranges::max_element(kept.dis_cm), WithinRel(0.331, 0.005));
  CHECK(peak(report_sine().through("caltech-1973", {"filter.highpass_hz=1"}).dis_cm) < 0.005);
}

TEST_CASE("Without filters the sawtooth ends 250 cm away") {
  const Output out = report_sawtooth().through(GENERATE("daisma-n3way", "daisma-n5way"));
  CHECK_THAT(out.dis_cm.back(), WithinAbs(250, 0.05));
  CHECK_THAT(out.vel_cm_s.back(), WithinAbs(0, 1e-9));
  CHECK(has(out.flags, "gap"));
}

TEST_CASE("A constant acceleration leaves nothing") {
  const std::string name =
      GENERATE("caltech-1973", "daisma-newway", "daisma-n2way", "daisma-n3way", "daisma-n4way",
               "daisma-n5way", "daisma-n6way", "daisma-boyce", "agram", "agram-fft", "usc");
  CAPTURE(name);
  const Output out = Trace{Values(2001, 2), 0.01}.through(name);
  CHECK(peak(out.acc_cm_s2) + peak(out.vel_cm_s) + peak(out.dis_cm) < 1e-8);
}

TEST_CASE("N5WAY keeps the last point that N3WAY loses to the decimation") {
  // The report's seven cycles in 5.83 s, which move the ground by 2 a / w^2 and back.
  const double omega = two_pi * 7 / 5.83;
  const Trace cosine{sampled([=](double t) { return 100 * std::cos(omega * t); }, 5.83, 0.01),
                     0.01};
  const auto truth = [=](double t) { return 100 * (1 - std::cos(omega * t)) / (omega * omega); };
  const Output early = cosine.through("daisma-n5way", {"classic.velocity_baseline=none"});
  CHECK(misfit(early.dis_cm, 0.02, truth) < 0.005);
  CHECK(misfit(cosine.through("daisma-n3way").dis_cm, 0.02, truth) > 0.5);
}

TEST_CASE("Boyce's baseline leaves a velocity orthogonal to its basis") {
  const bool free = GENERATE(false, true);
  const auto drifting = [](double t) { return 30 * std::sin(5 * t) + std::exp(t / 10); };
  const Output out = Trace{sampled(drifting, 20, 0.02), 0.02}.through(
      "daisma-boyce",
      {free ? "classic.velocity_baseline=parabola-free" : "classic.velocity_baseline=parabola"});
  for (int power = free ? 0 : 1; power <= 3; ++power) {
    Values product = sampled([=](double t) { return std::pow(t / 20, power); }, 20, 0.02);
    for (std::size_t i = 0; i < product.size(); ++i) product[i] *= out.vel_cm_s[i];
    CHECK_THAT(schemes::integrate(product, 0.02).back(), WithinAbs(0, 1e-8));
  }
  CHECK((out.vel_cm_s.front() != 0) == free);
  CHECK_THAT(out.vel_cm_s.front() + schemes::integrate(out.acc_cm_s2, 0.02).back(),
             WithinAbs(out.vel_cm_s.back(), 1e-9));
}

TEST_CASE("AGRAM's 61 weights follow the exact response in all three bands") {
  const schemes::Operators operators = schemes::design_operators(Ramp{50, 100}.times(1 / 600.0));
  REQUIRE(operators.smooth.size() == 61);
  const double per_radian = 600 / (two_pi * 25);
  for (int hz = 0; hz <= 300; ++hz) {
    CAPTURE(hz);
    const auto actual = response_of(operators.smooth, hz / 600.0) +
                        1.2 * per_radian * response_of(operators.slope, hz / 600.0) +
                        per_radian * per_radian * response_of(operators.curvature, hz / 600.0);
    const std::complex<double> exact(1 - hz * hz / 625.0, 1.2 * hz / 25);
    if (hz <= 50) CHECK(std::abs(actual / exact - 1.0) < 1e-3);
    const double gain = std::pow(std::cos(two_pi * std::clamp(hz - 50, 0, 50) / 200), 2);
    CHECK(std::abs(actual / exact - gain) < (hz < 100 ? 0.01 : 0.003));
  }
}

TEST_CASE("Each scheme recovers a known motion from a pendulum at any rate") {
  const std::string name = GENERATE("agram", "agram-fft", "caltech-1973", "usc");
  const double rate_hz = GENERATE(100, 128, 250, 1000);
  const bool as_poles = GENERATE(false, true);
  CAPTURE(name, rate_hz, as_poles);
  const Wavelet wavelet{1.5, 30, 2};
  const Instrument slow{.frequency_hz = 7, .damping = 0.6};
  const std::complex<double> pole = two_pi * 7 * std::complex(-0.6, 0.8);
  const Instrument poles{.poles_rad_s = {pole, std::conj(pole)}, .gain = std::norm(pole)};
  const Trace trace{sampled([&](double t) { return wavelet.derivative(2, t); }, 60, 1 / rate_hz),
                    1 / rate_hz, as_poles ? poles : slow};
  const Output out = trace.through(name);
  // At 50 samples/s each trapezoid sum loses (w dt)^2 / 12, which is 0.3 % at this frequency,
  // and central differences and Ormsby's ripple cost as much again.
  CHECK(misfit(out.acc_cm_s2, out.dt_s, [&](double t) { return wavelet.driving(slow, t); }) <
        (name.starts_with("agram") ? 0.003 : 0.005));
  CHECK(misfit(out.vel_cm_s, out.dt_s, [&](double t) { return wavelet.driving(slow, t, 1); }) <
        0.006);
  CHECK(misfit(out.dis_cm, out.dt_s, [&](double t) { return wavelet.driving(slow, t, 0); }) < 0.01);
  CHECK(out.flags.size() == (name == "usc" ? 1 : 0));  // It has no noise spectrum.
}

TEST_CASE("Corners and rates and the instrument switch act in every scheme") {
  const std::string name = GENERATE("agram", "agram-fft", "agram-interpolate", "caltech-1973",
                                    "daisma-n3way", "daisma-boyce", "usc");
  CAPTURE(name);
  const Wavelet low{0.3, 30, 5, 30};
  const Wavelet middle{3, 30, 2, 0.3};
  const Wavelet high{15, 30, 2, 0.01};
  const auto acceleration = [](const Wavelet& of) {
    return [of](double t) { return of.derivative(2, t); };
  };
  const auto all = [&](double t) {
    return low.derivative(2, t) + middle.derivative(2, t) + high.derivative(2, t);
  };
  Trace trace{sampled(all, 60, 0.005), 0.005, film_pendulum};
  std::vector<std::string> settings{"filter.highpass_hz=1", "filter.lowpass_hz=8",
                                    "output.rate_hz=100"};

  SECTION("a corrected record is not corrected again") { trace.level = Level::corrected; }
  SECTION("instrument.correct = false") { settings.emplace_back("instrument.correct=false"); }
  SECTION("an unknown transducer") { trace.instrument = {}; }
  const Output out = trace.through(name, settings);
  CHECK(out.dt_s == 0.01);
  CHECK(out.band.highpass_hz == 1);
  CHECK(out.band.lowpass_hz == 8);
  // Caltech's step of 0.2 s joins a 0.3 Hz wave by straight lines, whose slope is 2 % out.
  CHECK(misfit(out.dis_cm, 0.01, [&](double t) { return middle.derivative(0, t); }) < 2);
  CHECK(misfit(out.acc_cm_s2, 0.01, acceleration(middle)) < 0.2);
  CHECK(has(out.flags, "unknown-transducer") ==
        (std::isnan(trace.instrument.frequency_hz) && name != "agram-interpolate"));
}

TEST_CASE("Interpolation alone reads uneven points on straight lines") {
  const Trace trace{
      .acc_cm_s2 = {0, 1, -1, 0}, .instrument = film_pendulum, .times_s = {3, 3.1, 3.3, 3.4}};
  const Output out = trace.through("agram-interpolate", {"classic.velocity_baseline=none"});
  REQUIRE(out.acc_cm_s2.size() == 81);
  CHECK_THAT(out.acc_cm_s2[10], WithinAbs(0.5, 1e-12));
  CHECK_THAT(out.acc_cm_s2[60], WithinAbs(-1, 1e-12));
}

TEST_CASE("CORAVD finds the initial velocity from a quiet window") {
  // The recorder starts in mid-motion, and its zero is off by 0.5 cm/s2.
  const Wavelet wavelet{1, 0.3, 1, 3};
  const Trace trace{sampled([&](double t) { return wavelet.derivative(2, t) + 0.5; }, 20, 0.005),
                    0.005};
  const auto velocity = [&](double t) { return wavelet.derivative(1, t); };
  const double windowed =
      misfit(trace.through("agram", {"classic.fit_start_s=10"}).vel_cm_s, 0.005, velocity);
  CHECK(windowed < 5e-4);
  CHECK(misfit(trace.through("agram").vel_cm_s, 0.005, velocity) > 10 * windowed);
  CHECK(has(trace.through("agram", {"classic.fit_end_s=25"}).flags, "fit-window-cut"));
  CHECK_THROWS_WITH(trace.through("agram", {"classic.fit_start_s=21"}), mentions("fit window:"));
}

TEST_CASE("The two-way Butterworth has the squared gain and no phase") {
  const int order = GENERATE(1, 2, 4, 5);
  const double frequency = GENERATE(0.005, 0.01, 0.03);
  const auto wave = [=](double n) { return std::sin(two_pi * frequency * n); };
  Values values = sampled(wave, 6000, 1);
  schemes::highpass_both_ways(values, 0.01, order);
  const double ratio = std::tan(two_pi * 0.005) / std::tan(two_pi * frequency / 2);
  const double gain = 1 / (1 + std::pow(ratio, 2 * order));
  const Values middle(values.begin() + 2500, values.begin() + 3500);
  CHECK(misfit(middle, 1, [&](double n) { return gain * wave(n); }, 2500) < 1e-6);
}

TEST_CASE("Transients are kept when the recipe asks for them") {
  const Wavelet wavelet{2, 5, 1};
  const auto acceleration = [&](double t) { return wavelet.derivative(2, t); };
  const Output out = Trace{sampled(acceleration, 10, 0.005), 0.005}.through(
      GENERATE("agram", "usc"), {"filter.highpass_hz=0.2", "padding.transient_s=8"});
  CHECK(out.start_s == -8);
  CHECK(out.dis_cm.size() == std::size_t(std::lround(26 / out.dt_s)) + 1);
  CHECK(misfit(out.acc_cm_s2, out.dt_s, acceleration, -8) < 0.002);
}

TEST_CASE("USC's filter falls without ripple") {
  const Ramp ramp{0.125, 0.135};
  const Values weights = schemes::ripple_free_weights(ramp);
  double lowest = 1;
  for (int step = 0; step <= 1000; ++step) {
    const double gain = response_of(weights, step / 2000.0).real();
    CHECK(gain < lowest + 2e-6);  // What cutting the Gaussian off leaves.
    CHECK_THAT(gain, WithinAbs(schemes::ripple_free_gain(ramp, step / 2000.0), 2e-6));
    lowest = std::min(lowest, gain);
  }
  CHECK_THAT(schemes::ripple_free_gain(ramp, ramp.flat), WithinAbs(0.999, 1e-5));
}

TEST_CASE("The multirate filter equals the long filter at the full rate") {
  std::mt19937 random(1);
  Values values = white_noise(GENERATE(37, 900), random);
  for (double& value : values) value += 5;
  const Ramp ramp = GENERATE(Ramp{0.001, 0.0014}, Ramp{0.012, 0.022});
  Values difference = schemes::convolve(values, schemes::ripple_free_weights(ramp),
                                        schemes::Ends::mirrored, 1, values.size());
  schemes::subtract(difference, schemes::multirate_long_periods(values, ramp));
  CHECK(peak(difference) < 5 * 1e-5);
}

TEST_CASE("USC integrates straight segments exactly") {
  const Output out = report_sawtooth().through(
      "usc", {"filter.highpass_hz=none", "filter.lowpass_hz=none", "prepare.detrend=none",
              "classic.velocity_baseline=none", "output.rate_hz=0.2"});
  REQUIRE(out.dis_cm.size() == 5);
  CHECK_THAT(out.dis_cm[1], WithinAbs(125.0 / 6, 1e-12));
  CHECK_THAT(out.dis_cm[4], WithinAbs(250, 1e-12));
}

TEST_CASE("USC raises its high-pass to where the spectrum meets the noise") {
  // The second derivative of a Gaussian of width s has the spectrum w^2 s sqrt(2 pi) exp(-(w s)^2 /
  // 2).
  constexpr double width_s = 0.03;
  const auto pulse = [](double t) {
    const double u = (t - 30) / width_s;
    return (u * u - 1) * std::exp(-u * u / 2) / (width_s * width_s);
  };
  const auto amplitude = [](double hz) {
    return std::pow(two_pi * hz, 2) * width_s * std::sqrt(two_pi) *
           std::exp(-std::pow(two_pi * hz * width_s, 2) / 2);
  };
  Trace trace{sampled(pulse, 60, 0.005), 0.005};
  CHECK(has(trace.through("usc").flags, "no-noise-spectrum"));

  const double meeting_hz = GENERATE(0.3, 1.0);
  trace.noise_cm_s = [&](double, double) { return amplitude(meeting_hz); };
  const Output out = trace.through("usc");
  // The grid's steps are 6 %, and smoothing a rising spectrum lowers the crossing by 5 %.
  CHECK_THAT(out.band.highpass_hz, WithinRel(meeting_hz, 0.07));
  CHECK(out.highpass_limit == "noise");
  CHECK(trace.through("usc", {"classic.noise_ratio=none"}).band.highpass_hz == 0.07);

  trace.noise_cm_s = [](double, double) { return 1e4; };
  CHECK_THROWS_WITH(trace.through("usc"), mentions("times the noise"));
}

TEST_CASE("Fisher's critical values are the published ones") {
  CHECK_THAT(schemes::fisher_critical_share(0.05, 5), WithinAbs(0.68377, 5e-6));
  CHECK_THAT(schemes::fisher_critical_share(0.05, 10), WithinAbs(0.44495, 5e-6));
  CHECK_THAT(schemes::fisher_critical_share(0.05, 50), WithinAbs(0.13135, 5e-6));
  // With many ordinates the largest follows Gumbel's law.
  for (const double x : {-3.0, -2.0, 0.0, 5.0}) {
    CHECK_THAT(schemes::fisher_probability((std::log(1e6) + x) / 1e6, 1'000'000),
               WithinAbs(1 - std::exp(-std::exp(-x)), 1e-4));
  }
}

TEST_CASE("Fisher's test finds a tone and is fooled by noise one time in twenty") {
  const auto least = [](const Values& values) {
    return std::ranges::min(schemes::fisher_spectrum(values, 0.01), {},
                            &schemes::FourierOrdinate::probability);
  };
  std::mt19937 random(2);
  int fooled = 0;
  for (int trial = 0; trial < 2000; ++trial)
    fooled += least(white_noise(61, random)).probability < 0.05 ? 1 : 0;
  CHECK(std::abs(fooled - 100) < 40);  // Four standard deviations.

  const auto tone =
      least(sampled([](double t) { return 3 * std::sin(two_pi * 5 * t); }, 1.99, 0.01));
  CHECK_THAT(tone.frequency_hz, WithinAbs(5, 1e-12));
  CHECK_THAT(tone.amplitude_cm_s, WithinAbs(3, 1e-12));  // Height times half the duration.
  CHECK(tone.probability < 1e-100);
  CHECK(least(Values(101, 0.1)).probability == 1);
}

TEST_CASE("Bad input to a scheme ends with a flag or a reason") {
  const std::string name = GENERATE("agram", "agram-fft", "caltech-1973", "usc");
  CAPTURE(name);
  Trace trace{sampled([](double t) { return std::sin(9 * t); }, 2, 0.01), 0.01, film_pendulum};
  CHECK(has(trace.through(name, {"filter.highpass_hz=0.1"}).flags, "shorter-than-filter"));
  CHECK_THROWS_WITH(trace.through(name, {"filter.lowpass_hz=none"}), mentions("needs a low-pass"));
  const Output lowered = trace.through(name, {"filter.lowpass_hz=40", "output.rate_hz=20"});
  CHECK(has(lowered.flags, "lowpass-lowered"));
  CHECK(lowered.band.lowpass_hz == 10);

  trace.times_s = sampled(std::identity{}, 2, 0.01);
  std::swap(trace.times_s[50], trace.times_s[52]);
  CHECK(has(trace.through(name).flags, "time-reversal"));
  trace.times_s.back() = 1e12;
  CHECK_THROWS_WITH(trace.through(name), mentions("too long:"));
  trace.acc_cm_s2[7] = missing;
  CHECK_THROWS_WITH(trace.through(name), mentions("not finite:"));
  CHECK_THROWS_WITH((Trace{{1}, 0.01}.through(name)), mentions("too short:"));
  CHECK_THROWS_WITH((Trace{{1, 2}, 0.01}.through(name)), mentions("too short:"));
  CHECK_THROWS_WITH((Trace{{1, 2, 3}, 0}.through(name)), mentions("bad times:"));
  for (std::size_t count = 9; count < 30; ++count) {
    CHECK(std::isfinite(Trace{Values(count, 1), 0.01, film_pendulum}.through(name).dis_cm.back()));
  }
}

TEST_CASE("Caltech's scheme says when it decimates without a low-pass") {
  const Output out = report_sine().through("caltech-1973");
  CHECK(has(out.flags, "no-lowpass"));
  CHECK(std::isnan(out.band.lowpass_hz));
}

TEST_CASE("A key that a scheme cannot follow is refused") {
  const auto [name, setting] =
      GENERATE(table<std::string, std::string>({{"agram", "filter.causal=true"},
                                                {"agram", "filter.passes=1"},
                                                {"agram", "filter.lowpass_stop_hz=40"},
                                                {"agram", "classic.noise_ratio=2"},
                                                {"caltech-1973", "filter.shape=butterworth"},
                                                {"caltech-1973", "padding.transient_s=5"},
                                                {"daisma-boyce", "classic.fit_start_s=3"},
                                                {"usc", "prepare.taper=2"},
                                                {"usc", "classic.hifric=fft"},
                                                {"modern", "classic.velocity_baseline=line"}}));
  CHECK_THROWS_WITH(load_recipe(name, {setting}), mentions(setting.substr(0, setting.find('='))));
}

}  // namespace
}  // namespace shakemill::test::chains
