// Oscillators, rotations and integrals against their closed forms.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/pipeline/processor.hpp"
#include "tests/backends/subject.hpp"

namespace shakemill::test {

using std::numbers::pi;

TEST_CASE("A step moves an oscillator to its known overshoot", "[oscillator]") {
  const Recipe recipe = load_recipe(
      "as-is", {"spectra.sampling=linear", "spectra.periods=[0,1]", "spectra.dampings=[0,0.05,0.2]",
                "spectra.free_vibration=false", "spectra.peak_times=true"});
  const Record record = record_of({Values(900, 10.0)}, 0.001);
  on_subject_and_reference([&](kernels::Backend& backend) {
    const ResponseSpectra spectra = processed(backend, recipe, record).channels[0].spectra;
    for (std::size_t d = 0; d < 3; ++d) {
      const double damping = recipe.spectra.dampings[d];
      const double root = std::sqrt(1 - damping * damping);
      CHECK(spectra.sa_cm_s2[2 * d] == 10);
      // A thousand steps a period miss the crest by 5e-6, well within single precision's due.
      CHECK_THAT(spectra.sd_cm[2 * d + 1] * 4 * pi * pi,
                 WithinRel(10 * (1 + std::exp(-pi * damping / root)), pipeline::usual_tolerance));
      CHECK_THAT(spectra.sv_cm_s[2 * d + 1] * 2 * pi,
                 WithinRel(10 * std::exp(-damping * std::acos(damping) / root),
                           pipeline::usual_tolerance));
      CHECK_THAT(spectra.sd_time_s[2 * d + 1], WithinAbs(0.5 / root, 0.001));
    }
  });
}

TEST_CASE("At resonance an oscillator gains 1 over twice its damping", "[oscillator]") {
  const Recipe recipe = load_recipe("as-is", {"spectra.periods=[0.25]", "spectra.dampings=[0.05]",
                                              "spectra.points_per_period=256"});
  const Record record = record_of(
      {sampled(40, 0.02, [](double t) { return std::sin(pi * t / 40) * std::sin(8 * pi * t); })},
      0.02);
  on_subject_and_reference([&](kernels::Backend& backend) {
    const ResponseSpectra spectra = processed(backend, recipe, record).channels[0].spectra;
    // The envelope passes a first-order lag of rate damping x omega.
    const double gain = 10 / std::hypot(1, pi / 40 / (0.05 * 8 * pi));
    CHECK_THAT(spectra.sd_cm[0] * 64 * pi * pi, WithinRel(gain, 3e-4));
    CHECK_THAT(spectra.sv_cm_s[0] * 8 * pi, WithinRel(gain, 3e-4));
    CHECK_THAT(spectra.sa_cm_s2[0], WithinRel(gain * std::hypot(1, 0.1), 3e-4));
  });
}

TEST_CASE("A peak after the last sample is not missed", "[oscillator]") {
  // An impulse of 1 cm/s sets an undamped oscillator swinging with that velocity.
  Values impulse(11, 0.0);
  impulse[5] = 100;
  const Recipe recipe = load_recipe(
      "as-is", {"spectra.sampling=linear", "spectra.periods=[10]", "spectra.dampings=[0]"});
  on_subject_and_reference([&](kernels::Backend& backend) {
    CHECK_THAT(processed(backend, recipe, record_of({impulse}, 0.01)).channels[0].spectra.sd_cm[0],
               WithinRel(10 / (2 * pi), 1e-4));
  });
}

TEST_CASE("A weak late burst at resonance is not skipped", "[oscillator]") {
  // Its response, 25 x 1, must beat that of the earlier, stronger and slower pulse, about 10.
  const auto motion = [](double t) {
    return 10 * wave_packet(t, 0.5, 5, 1) + wave_packet(t, 10, 70, 5);
  };
  const Recipe recipe =
      load_recipe("as-is", {"spectra.periods=[0.1]", "spectra.dampings=[0.02]", "spectra.rotd=[]"});
  on_subject([&](kernels::Backend& backend) {
    const double sd_cm = processed(backend, recipe, record_of({sampled(100, 0.01, motion)}, 0.01))
                             .channels[0]
                             .spectra.sd_cm[0];
    CHECK_THAT(sd_cm * 400 * pi * pi, WithinRel(25, 0.03));  // Sampling the crest may lose 1.9 %.
  });
}

TEST_CASE("A band-limited signal has one spectrum at 20 and at 200 samples per second",
          "[oscillator]") {
  const auto motion = [](double t) {
    return wave_packet(t, 7, 6, 0.5) + wave_packet(t, 3.1, 8, 1) + wave_packet(t, 0.7, 9, 2);
  };
  const Recipe recipe = load_recipe(
      "as-is", {"spectra.periods=[0.01,0.05,0.1,0.14,0.2,0.33,1,3]", "spectra.dampings=[0,0.05]"});
  on_subject_and_reference([&](kernels::Backend& backend) {
    const auto sd_at = [&](double dt_s) {
      return processed(backend, recipe, record_of({sampled(20, dt_s, motion)}, dt_s))
          .channels[0]
          .spectra.sd_cm;
    };
    const Values coarse = sd_at(0.05);
    const Values fine = sd_at(0.005);
    // Sixteen points a period may miss a crest by 1 - cos(pi / 16).
    for (std::size_t i = 0; i < fine.size(); ++i)
      CHECK_THAT(coarse[i], WithinRel(fine[i], 1 - std::cos(pi / 16)));
  });
}

TEST_CASE("RotD of motion along one line follows the cosine", "[rotd]") {
  const double degrees = GENERATE(0.0, 30.0, 45.0, 90.0, 121.0);
  CAPTURE(degrees);
  const Values along = white_noise(700, 50, 1);
  std::vector<Values> pair(2, along);
  for (double& value : pair[0]) value *= std::cos(degrees * pi / 180);
  for (double& value : pair[1]) value *= std::sin(degrees * pi / 180);
  const Recipe recipe =
      load_recipe("as-is", {"spectra.periods=[0.05,0.5,2]", "spectra.dampings=[0.05]"});
  on_subject_and_reference([&](kernels::Backend& backend) {
    const ChannelResult whole = processed(backend, recipe, record_of({along}, 0.01)).channels[0];
    const PairResult rotated = processed(backend, recipe, record_of(pair, 0.01)).pair.value();
    const auto check = [](const RotD& rotd, double peak) {
      CHECK_THAT(rotd.rotd100, WithinRel(peak, 2e-5));
      CHECK_THAT(rotd.rotd50, WithinRel(peak * std::cos(pi / 4), 2e-5));
      CHECK(rotd.rotd0 < 2e-5 * peak);
    };
    check(rotated.pga_cm_s2, whole.measures.pga_cm_s2);
    check(rotated.pgd_cm, whole.measures.pgd_cm);
    for (std::size_t p = 0; p < 3; ++p) check(rotated.sd_cm[p], whole.spectra.sd_cm[p]);
  });
}

TEST_CASE("RotD0 keeps a small point that lies across the strong motion", "[rotd]") {
  const Record record = record_of({{0, 1, 0, 0.3, 0}, {0, 1, 0, -0.3, 0}}, 0.01);
  double least = 1;
  for (int degrees = 0; degrees < 180; ++degrees) {
    const double cosine = std::cos(degrees * pi / 180);
    const double sine = std::sin(degrees * pi / 180);
    least = std::min(least, std::max(std::abs(cosine + sine), 0.3 * std::abs(cosine - sine)));
  }
  on_subject_and_reference([&](kernels::Backend& backend) {
    CHECK_THAT(processed(backend, load_recipe("as-is", {"spectra.periods=[]"}), record)
                   .pair.value()
                   .pga_cm_s2.rotd0,
               WithinRel(least, 1e-6));
  });
}

TEST_CASE("Turning a pair by whole degrees leaves RotD as it is", "[rotd]") {
  const Values north = white_noise(900, 50, 2);
  const Values east = white_noise(900, 20, 3);
  std::vector<Values> turned(2, north);
  for (std::size_t i = 0; i < north.size(); ++i) {
    turned[0][i] = north[i] * std::cos(37 * pi / 180) + east[i] * std::sin(37 * pi / 180);
    turned[1][i] = east[i] * std::cos(37 * pi / 180) - north[i] * std::sin(37 * pi / 180);
  }
  const Recipe recipe = load_recipe(
      "as-is",
      {"spectra.periods=[0.03,0.3,3]", "spectra.dampings=[0.05]", "spectra.rotd=[0.02,0.05]"});
  on_subject([&](kernels::Backend& backend) {
    const auto before =
        processed(backend, recipe, record_of({north, east}, 0.01)).pair.value().sd_cm;
    const auto after = processed(backend, recipe, record_of(turned, 0.01)).pair.value().sd_cm;
    REQUIRE(before.size() == 6);
    CHECK(before[0].rotd50 > before[3].rotd50);  // The lesser damping comes first, as asked.
    for (std::size_t i = 0; i < before.size(); ++i) {
      for (const auto percentile : {&RotD::rotd0, &RotD::rotd50, &RotD::rotd100}) {
        CHECK_THAT(after[i].*percentile, WithinRel(before[i].*percentile, 1e-4));
      }
    }
  });
}

TEST_CASE("The integrals and durations of a sine are known", "[measures]") {
  const Record record = record_of(
      {sampled(10.001, 0.001, [](double t) { return 100 * std::sin(2 * pi * t); })}, 0.001);
  on_subject_and_reference([&](kernels::Backend& backend) {
    const Measures measures =
        processed(backend, load_recipe("as-is", {"spectra.periods=[]"}), record)
            .channels[0]
            .measures;
    CHECK_THAT(measures.arias_m_s, WithinRel(pi / (2 * 9.80665) * 1.0 * 1.0 * 10 / 2, 1e-6));
    CHECK_THAT(measures.cav_cm_s, WithinRel(100 * 10 * 2 / pi, 1e-5));
    CHECK_THAT(measures.cav5_cm_s, WithinRel(100 * 10 * 2 / pi * std::sqrt(1 - 0.05 * 0.05),
                                             3e-4));  // A step's worth at each crossing.
    CHECK_THAT(measures.bracketed_s, WithinAbs(10 - 2 * std::asin(0.4903325) / (2 * pi), 0.002));
    // The 5, 75 and 95 % levels fall on zero crossings, where the Husid curve is flat.
    CHECK_THAT(measures.d5_75_s, WithinAbs(7, 0.02));
    CHECK_THAT(measures.d5_95_s, WithinAbs(9, 0.02));
  });
}

TEST_CASE("An impulse has a flat Fourier spectrum and a flat velocity spectrum", "[measures]") {
  std::vector<Values> pair(2, Values(2000, 0.0));
  pair[0][1000] = 3000;
  pair[1][1010] = 4000;
  const Recipe recipe = load_recipe("as-is", {"spectra.sampling=linear", "spectra.dampings=[0.05]",
                                              "spectra.rotd=[]", "spectra.periods=caltech"});
  const Values frequencies_hz = pipeline::axes_of(recipe).fourier_hz;
  on_subject_and_reference([&](kernels::Backend& backend) {
    const RecordResult result = processed(backend, recipe, record_of(pair, 0.001));
    for (std::size_t j = 0; j < frequencies_hz.size(); ++j) {
      if (frequencies_hz[j] < 2) continue;
      CHECK_THAT(result.channels[0].fourier_cm_s[j], WithinRel(3.0, 1e-5));
      CHECK_THAT(result.pair.value().eas_cm_s[j], WithinRel(5 / std::numbers::sqrt2, 1e-5));
    }
    CHECK(std::isnan(result.channels[0].fourier_cm_s[0]));
    const double psv_cm_s = 3 * std::exp(-0.05 * std::acos(0.05) / std::sqrt(1 - 0.05 * 0.05));
    CHECK_THAT(result.channels[0].measures.housner_cm, WithinRel(2.4 * psv_cm_s, 1e-4));
  });
}

}  // namespace shakemill::test
