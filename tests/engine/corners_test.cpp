// Onsets, signal-to-noise, corners and quality flags.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/pipeline/processor.hpp"
#include "kernels/cpu/backend.hpp"
#include "shakemill/synth.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"
#include "tests/support/motions.hpp"

namespace shakemill::test {
namespace {

Recipe corners_only(std::vector<std::string> settings = {}) {
  settings.insert(settings.begin(), "spectra.periods=[1]");
  return load_recipe("modern", settings);
}

bool flagged(const ChannelResult& result, const std::string& flag) {
  return std::ranges::count(result.flags, flag) == 1;
}

/// White noise of RMS 0.01 throughout, and from `onset_s` a decaying burst that begins at `rms`.
Values quake(double duration_s, double onset_s, double rms, std::uint64_t seed) {
  Values values = white_noise(static_cast<std::size_t>(duration_s * 100), 0.01, seed);
  const Values burst = white_noise(values.size(), rms, seed + 100);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double since_s = 0.01 * static_cast<double>(i) - onset_s;
    if (since_s >= 0) values[i] += burst[i] * std::exp(-since_s / 5);
  }
  return values;
}

Record quake_record(double duration_s = 60, double onset_s = 15) {
  return record_of({quake(duration_s, onset_s, 30, 1), quake(duration_s, onset_s, 20, 2),
                    quake(duration_s, onset_s, 10, 3)},
                   0.01);
}

std::vector<RecordResult> with_table(const std::string& text, const Record& record,
                                     const Recipe& recipe = corners_only()) {
  const TempFolder folder;
  return pipeline::Processor({recipe}, write_bytes(folder / "corners.csv", text))
      .run(*kernels::cpu::make_backend(), {&record, 1});
}

}  // namespace

TEST_CASE("The onset is P even where S is far stronger", "[onset]") {
  Values motion = quake(80, 20, 1, 1);
  const Values shear = quake(80, 28, 50, 2);
  for (std::size_t i = 0; i < motion.size(); ++i) motion[i] += shear[i];
  const ChannelResult result = processed(corners_only(), record_of({motion}, 0.01)).channels[0];
  CHECK_THAT(result.onset_s, WithinAbs(20, 0.11));
  CHECK(result.snr.noise_source == "pre-event");
  CHECK_FALSE(flagged(result, "late-trigger"));
}

TEST_CASE("Known signal in known noise gives the corners of theory", "[snr]") {
  // Stationary signal of power 99 / ((1 + (1 / f)^4) (1 + (f / 4)^4)) times the noise's, made of
  // many sines. The ratio is sqrt(1 + that), so a cutoff of 3 is met where the power is 8.
  const auto power = [](double f) { return 99 / (1 + std::pow(f, -4)) / (1 + std::pow(f / 4, 4)); };
  constexpr double dt_s = 0.02;
  constexpr double spacing_hz = 1.0 / 200;
  Values motion = white_noise(20'000, 0.1, 1);
  const Values phases = white_noise(2500, 100, 2);
  for (std::size_t k = 20; k < phases.size(); ++k) {
    const double f = spacing_hz * static_cast<double>(k);
    const double amplitude = std::sqrt(2 * power(f) * (2 * 0.1 * 0.1 * dt_s) * spacing_hz);

    const std::complex<double> turn = std::polar(1.0, 2 * std::numbers::pi * f * dt_s);
    std::complex<double> wave = std::polar(amplitude, phases[k]);
    for (std::size_t i = 10'000; i < motion.size(); ++i, wave *= turn) motion[i] += wave.real();
  }
  const Corners corners =
      processed(corners_only({"snr.drift_limit=0"}), record_of({motion}, dt_s)).channels[0].corners;
  // The grid's step is 6 %, and the smoothed noise still scatters.
  CHECK_THAT(power(0.5446), WithinRel(8, 0.01));
  CHECK_THAT(corners.highpass_hz, WithinRel(0.5446, 0.12));
  CHECK_THAT(power(7.345), WithinRel(8, 0.01));
  CHECK_THAT(corners.lowpass_hz, WithinRel(7.345, 0.12));
  CHECK(corners.highpass_limit == "snr");
  CHECK(corners.lowpass_limit == "snr");
  CHECK_THAT(corners.usable_max_period_s, WithinRel(0.8 / corners.highpass_hz, 1e-9));
}

TEST_CASE("Noise alone has a ratio of about 1 and is rejected at any length", "[snr]") {
  const double duration_s = GENERATE(8, 20, 60, 600);
  const double rms = GENERATE(0.01, 3.0);
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    CAPTURE(duration_s, rms, seed);
    const auto count = static_cast<std::size_t>(100 * duration_s);
    const ChannelResult result =
        processed(corners_only(), record_of({white_noise(count, rms, seed)}, 0.01)).channels[0];
    CHECK(result.status == Status::rejected);
    CHECK_THAT(result.reason, mentions("low snr"));
    CHECK_THAT(result.snr.signal.at(136) / result.snr.noise.at(136),
               WithinAbs(1, 0.5));  // At 25 Hz.
  }
}

TEST_CASE("A late trigger is processed without taking its shaking for noise", "[snr]") {
  // P waves of 15 cm/s2 from the first sample, and S from 6 s.
  Values motion = quake(40, 0, 15, 1);
  const Values shear = quake(40, 6, 150, 2);
  for (std::size_t i = 0; i < motion.size(); ++i) motion[i] += shear[i];
  const Record record = record_of({motion}, 0.01);
  const ChannelResult result = processed(corners_only(), record).channels[0];
  CHECK(result.status == Status::ok);
  CHECK(flagged(result, "late-trigger"));
  CHECK(result.snr.noise_source != "pre-event");
  CHECK_THAT(processed(corners_only({"snr.noise=pre-event"}), record).channels[0].reason,
             mentions("no noise"));

  const Series series =
      processed(load_recipe("as-is", {"prepare.taper=2", "spectra.periods=[]"}), record)
          .channels[0]
          .series;
  CHECK(series.acc_cm_s2[1] == static_cast<float>(motion[1]));
  CHECK(series.acc_cm_s2.back() == 0);
}

TEST_CASE("Weak P waves at the start of a triggered record are not its noise", "[snr]") {
  Values motion = white_noise(6000, 0.001, 1);
  for (std::size_t i = 0; i < motion.size(); ++i) {
    const double time_s = 0.01 * static_cast<double>(i);
    motion[i] += std::sin(25 * time_s) + 10 * wave_packet(time_s, 2, 25, 3);
  }
  const ChannelResult result = processed(corners_only(), record_of({motion}, 0.01)).channels[0];
  CHECK(flagged(result, "late-trigger"));
  CHECK(result.snr.noise_source == "white");
}

TEST_CASE("A stated level and a table and a noise record give the same noise", "[snr]") {
  const TempFolder folder;
  // White noise of RMS 0.5 at 0.01 s: a mean amplitude of sqrt(pi) / 2 x 0.5 x sqrt(0.01 x 100) in
  // 100 s.
  std::string columns = "time_s,acc_cm_s2\n";
  const Values noise = white_noise(40'000, 0.5, 9);
  for (std::size_t i = 0; i < noise.size(); ++i)
    columns +=
        std::to_string(0.01 * static_cast<double>(i)) + "," + std::to_string(noise[i]) + "\n";
  const std::vector<std::string> sources{
      "0.5",
      write_bytes(folder / "table.csv",
                  "frequency_hz;fourier_cm_s;duration_s\r\n0,1;0,4431;100\r\n20;0,4431;100\r\n"),
      write_bytes(folder / "noise.csv", columns)};
  for (const std::string& source : sources) {
    CAPTURE(source);
    CHECK_THAT(processed(corners_only({"snr.noise=" + source}), quake_record())
                   .channels[0]
                   .snr.noise.at(120),
               WithinRel(0.04431, 0.05));
  }
  CHECK_THROWS_WITH(
      processed(corners_only(
                    {"snr.noise=" +
                     write_bytes(folder / "bad.csv", "frequency_hz,fourier_cm_s\n1,0\n").string()}),
                quake_record()),
      mentions("line 2"));
}

TEST_CASE("A step in the baseline raises the high-pass of both horizontals", "[corners]") {
  Record record = quake_record(120);
  for (std::size_t i = 1800; i < 12'000; ++i) record.channels[1].samples.values[i] += 2;
  const RecordResult tested = processed(corners_only(), record);
  const RecordResult untested = processed(corners_only({"snr.drift_limit=0"}), record);
  CHECK(tested.channels[1].corners.highpass_hz > untested.channels[1].corners.highpass_hz);
  CHECK(tested.channels[1].corners.highpass_limit == "displacement");
  CHECK(tested.channels[0].corners.highpass_hz == tested.channels[1].corners.highpass_hz);
  CHECK(tested.channels[0].series.acc_cm_s2.size() == tested.channels[2].series.acc_cm_s2.size());
}

TEST_CASE("Corners follow the magnitude and stay under the Nyquist frequency", "[corners]") {
  Record record = quake_record();
  const Recipe recipe = corners_only({"filter.highpass_hz=magnitude", "filter.lowpass_hz=60"});
  record.channels[0].info.event.magnitude = 4.5;
  const RecordResult result = processed(recipe, record);
  CHECK(result.channels[0].corners.highpass_hz == 0.3);
  CHECK(result.channels[0].corners.lowpass_hz < 50);
  CHECK(flagged(result.channels[0], "lowpass-capped"));
  CHECK_THAT(result.channels[1].reason, mentions("no magnitude"));
  CHECK_THAT(processed(corners_only({"filter.highpass_hz=55", "filter.lowpass_hz=60"}), record)
                 .channels[0]
                 .reason,
             mentions("no pass band"));
}

TEST_CASE("A corner table overrides by record and then by channel", "[corners]") {
  const RecordResult result = with_table(
      "record_id,channel_id,highpass_hz,lowpass_hz\nTEST,,0.3,20\n,TEST.HNZ,0.7,\nTEST,TEST.HNE,,"
      "none\n",
      quake_record())[0];
  CHECK(result.channels[0].corners.highpass_hz == 0.3);
  CHECK(result.channels[0].corners.highpass_limit == "table");
  CHECK(std::isnan(result.channels[1].corners.lowpass_hz));
  CHECK(result.channels[2].corners.highpass_hz == 0.7);
  CHECK(result.channels[2].corners.lowpass_hz == 20);

  const auto refusal = [](const std::string& rows) {
    with_table("record_id,highpass_hz,lowpass_hz\n" + rows, quake_record());
  };
  CHECK_THROWS_WITH(refusal("TEST,20,0.3\n"), mentions("line 2") && mentions("swapped"));
  CHECK_THROWS_WITH(refusal("TEST,0.1,20\nTEST,0.2,20\n"), mentions("line 3"));
  CHECK_THROWS_WITH(refusal("TEST,-1,20\n"), mentions("above 0"));

  const TempFolder folder;
  const pipeline::Processor processor(
      {corners_only()}, write_bytes(folder / "c.csv", "record_id,highpass_hz\nTEST,1\nTSET,1\n"));
  const auto unmatched =
      processor.unmatched_corner_rows([](const std::string& id) { return id == "TEST"; });
  REQUIRE(unmatched.size() == 1);
  CHECK_THAT(unmatched[0].where, mentions("line 3"));
}

TEST_CASE("Each fault raises its own flag and rejects only if the recipe says so", "[quality]") {
  Record record = quake_record(90);
  Values& east = record.channels[1].samples.values;
  for (const ChannelResult& sound : processed(corners_only(), record).channels)
    CHECK(sound.flags.empty());
  const std::string flag = GENERATE("clipped", "spike", "dead", "several-events", "tail-drift");
  CAPTURE(flag);
  std::vector<std::string> settings{"quality.reject=[]"};
  if (flag == "clipped")
    std::ranges::transform(east, east.begin(),
                           [](double value) { return std::clamp(value, -12.0, 12.0); });
  if (flag == "spike") east[7000] = 5000;
  if (flag == "dead") std::ranges::fill(east, 3.0);
  if (flag == "several-events")
    std::ranges::transform(east, quake(90, 60, 30, 7), east.begin(), std::plus{});
  if (flag == "tail-drift") settings.emplace_back("prepare.detrend=none");
  if (flag == "dead" || flag == "tail-drift") settings.emplace_back("filter.shape=none");

  CHECK(flagged(processed(corners_only(settings), record).channels[1], flag));
  CHECK(processed(corners_only(settings), record).channels[1].status == Status::ok);
  settings[0] = "quality.reject=[" + flag + "]";
  const RecordResult result = processed(corners_only(settings), record);
  CHECK(result.channels[1].status == Status::rejected);
  CHECK_THAT(result.channels[1].reason, mentions(flag));
  CHECK_FALSE(result.pair.has_value());
  CHECK_THAT(result.pair_reason, mentions("no pair"));
}

TEST_CASE("A bad channel never costs the good ones", "[quality]") {
  Record record = quake_record();
  Channel& east = record.channels[1];
  SECTION("NaN") { east.samples.values[10] = missing; }
  SECTION("no samples") { east.samples.values.clear(); }
  SECTION("a zero step") { east.info.dt_s = 0; }
  SECTION("a constant") { std::ranges::fill(east.samples.values, 1.0); }
  const RecordResult result = processed(corners_only(), record);
  CHECK(result.channels[1].status != Status::ok);
  CHECK_FALSE(result.channels[1].reason.empty());
  CHECK(result.channels[0].measures.pga_cm_s2 > 30);
  CHECK(result.channels[2].measures.pga_cm_s2 > 10);
  CHECK_THAT(result.pair_reason, mentions("HNE"));
}

TEST_CASE("Rotation hides no fault", "[quality]") {
  Record record = quake_record();
  Values& east = record.channels[1].samples.values;
  const Recipe recipe = corners_only({"prepare.rotate_deg=30"});
  std::ranges::transform(east, east.begin(),
                         [](double value) { return std::clamp(value, -12.0, 12.0); });
  RecordResult result = processed(recipe, record);
  CHECK(flagged(result.channels[0], "clipped"));
  CHECK(result.adjusted.at(0).azimuth_deg == 30);

  std::ranges::fill(east, 0.0);
  result = processed(recipe, record);
  CHECK(flagged(result.channels[0], "not-rotated"));
  CHECK(result.channels[0].measures.pga_cm_s2 ==
        processed(corners_only(), record).channels[0].measures.pga_cm_s2);
  CHECK(result.channels[1].status == Status::rejected);
}

TEST_CASE("Shaking is not noise in a steady record or in a channel that stops early", "[snr]") {
  CHECK(
      processed(corners_only(), record_of({white_noise(2500, 400, 1)}, 0.01)).channels[0].status ==
      Status::ok);
  Record record = quake_record(80, 0);
  record.channels[2].samples.values.resize(400);
  const RecordResult result = processed(corners_only(), record);
  CHECK(result.channels[0].snr.noise_source == "coda");
  CHECK(result.channels[2].snr.noise_source == "white");
  CHECK(result.channels[2].status == Status::ok);
}

TEST_CASE("A lowered rate narrows the usable periods and a gap does not lower the rate",
          "[corners]") {
  Record record = record_of({white_noise(1000, 5, 1)}, 0.004);
  const ChannelResult decimated =
      processed(load_recipe("as-is", {"output.rate_hz=10", "spectra.periods=[]"}), record)
          .channels[0];
  CHECK(decimated.corners.usable_min_period_s == 0.2);

  Channel& channel = record.channels[0];
  channel.samples.times_s =
      sampled(4, 0.004, [](double time_s) { return time_s < 2 ? time_s : time_s + 0.004; });
  channel.info.dt_s = missing;
  const Series series =
      processed(load_recipe("as-is", {"spectra.periods=[]"}), record).channels[0].series;
  CHECK(series.dt_s == 0.004);
  CHECK_THAT(series.acc_cm_s2.at(100), WithinAbs(channel.samples.values[100], 1e-5));
}

TEST_CASE("A sweep computes equal corners once and gives each case's own result", "[sweep]") {
  std::vector<Recipe> cases;
  for (const char* cutoff : {"3", "40", "3.0001", "1e9"})
    cases.push_back(corners_only({std::string("snr.cutoff=") + cutoff}));
  const Record record = synthetic_record({}, 0);
  const auto backend = kernels::cpu::make_backend();
  std::vector<RecordResult> results;
  const std::size_t computed = pipeline::Processor(cases, {}).run(
      *backend, {&record, 1}, std::vector<std::size_t>{0, 1, 2, 3},
      [&](std::size_t /*index*/, auto received) { results.push_back(received[0]); });
  CHECK(computed <= 2);
  CHECK(results.at(2).channels[0].status == Status::ok);
  CHECK(results.at(3).channels[0].status == Status::rejected);
  for (std::size_t i = 0; i < cases.size(); ++i) {
    const ChannelResult alone = processed(cases[i], record).channels[0];
    CHECK(results[i].channels[0].series.dis_cm == alone.series.dis_cm);
    CHECK(results[i].channels[0].spectra.sd_cm == alone.spectra.sd_cm);
    CHECK(results[i].channels[0].flags == alone.flags);
  }
}

}  // namespace shakemill::test
