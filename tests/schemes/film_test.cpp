#include "host/formats/film/film.hpp"

#include <fmt/core.h>

#include "host/formats/read.hpp"
#include "tests/schemes/motions.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace shakemill::test::film {
namespace {

constexpr double sensitivity_cm_g = 1.9;
constexpr double count_cm = 0.00254;
constexpr double stall_start_s = 16.1;
constexpr double stall_s = 0.2;

double ground_cm_s2(double t) {
  return Wavelet{0.9, 8, 2, 6}.derivative(2, t) + Wavelet{2.3, 10, 2, 1.2}.derivative(2, t) +
         Wavelet{3.7, 11.5, 1.2, 0.3}.derivative(2, t) + Wavelet{1.4, 20, 0.8, 2}.derivative(2, t);
}

/// Film that should run at 1 cm/s, but runs fast, wavers and once stalls.
double film_x_cm(double t) {
  const double moving_s = t - std::clamp(t - stall_start_s, 0.0, stall_s);
  return 1.03 * moving_s + 0.06 * std::sin(0.5 * moving_s);
}

double wander_cm(double x_cm) { return 0.08 * std::sin(0.45 * x_cm) + 0.002 * x_cm; }

using Points = std::vector<std::pair<long, long>>;

std::string as_layout(const Points& points, const std::string& layout) {
  std::string text = layout == "columns" ? "x, y\n" : "";
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto [x, y] = points[i];
    if (layout == "columns") text += fmt::format("{}, {}\n", x, y);
    if (layout == "cards")
      text += fmt::format("{:10.3f}{:10.3f}{}", double(x), double(y), i % 4 == 3 ? "\n" : "");
    if (layout == "electrak")
      text += fmt::format("{:04}{:+06}{:+06}1971 TEST DAM   0001", 5040 - 36 * (i % 140), x, y);
  }
  return text;
}

/// Two overlapping frames, each laid on the digitiser at its own place.
class Film {
 public:
  explicit Film(std::string layout = "columns") : layout_(std::move(layout)) {
    digitise("trace", 0.004,
             [](double t) { return ground_cm_s2(t) * sensitivity_cm_g / standard_gravity_cm_s2; });
    digitise("fixed", 0.2, [](double) { return -2.0; });
    digitise("marks", 0.5, [](double) { return -3.0; });
  }

  void edit(const std::string& file, const std::function<void(std::string&)>& change) const {
    std::string text = read_bytes(folder / file);
    change(text);
    write_bytes(folder / file, text);
  }

  [[nodiscard]] formats::Reading read(const std::string& keys = std::string(marks) + fixed) const {
    return formats::read_file(write_bytes(
        folder / "film.toml",
        fmt::format("# A test.\n[film]\nstation = \"DAM\"\nstart_time = 1971-02-09T14:00:42Z\n"
                    "layout = \"{}\"\nunit_cm = {}\nspeed_cm_s = 1\n{}\n"
                    "[[trace]]\nchannel = \"N76W\"\nfiles = [\"trace1\", \"trace2\"]\n"
                    "sensitivity_cm_g = {}\nfrequency_hz = 19\ndamping = 0.6\n",
                    layout_, count_cm, keys, sensitivity_cm_g)));
  }

  static constexpr const char* marks = "marks = [\"marks1\", \"marks2\"]\n";
  static constexpr const char* fixed = "fixed = [\"fixed1\", \"fixed2\"]\n";
  TempFolder folder;

 private:
  void digitise(const std::string& name, double step_s, const Signal& height_cm) const {
    Points first;
    Points second;
    for (const double t : sampled(std::identity{}, 24, step_s)) {
      const double x_cm = film_x_cm(t);
      const double y_cm = height_cm(t) + wander_cm(x_cm);
      const auto at = [&](double x0, double y0) {
        return std::pair(std::lround((x_cm + x0) / count_cm), std::lround((y_cm + y0) / count_cm));
      };
      if (x_cm < 12.5) first.push_back(at(5, 1));
      if (x_cm > 10) second.push_back(at(-8.7654, 2.345));
    }
    write_bytes(folder / (name + "1"), as_layout(first, layout_));
    write_bytes(folder / (name + "2"), as_layout(second, layout_));
  }

  std::string layout_;
};

/// Root mean square, over that of the motion.
double error_of(const formats::Reading& reading) {
  CAPTURE(reading.problems);
  REQUIRE(reading.channels.size() == 1);
  const Samples& samples = reading.channels[0].samples;
  double wrong = 0;
  double total = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    wrong += std::pow(samples.values[i] - ground_cm_s2(samples.times_s.at(i)), 2);
    total += std::pow(ground_cm_s2(samples.times_s[i]), 2);
  }
  return std::sqrt(wrong / total);
}

// Rounding x to a thousandth of an inch moves a point by 0.7 ms, which is 1 % of a 2.3 Hz wave; and
// smoothing the marks of this wavering film moves time by up to 1 ms more.
constexpr double digitising_error = 0.025;

TEST_CASE("A known motion is recovered from simulated film") {
  const std::string layout = GENERATE("columns", "cards", "electrak");
  CAPTURE(layout);
  const Film film(layout);
  film.edit("trace1", [&](std::string& text) {
    if (layout == "columns") text.insert(text.find('\n', 20'000) - 1, "?");
    if (layout == "cards") text[81 * 500 + 1] = '9';          // x leaps ahead.
    if (layout == "electrak") text.erase(36 * 2000 + 12, 1);  // The title's 1 moves into y.
  });
  const formats::Reading reading = film.read();
  const double error = error_of(reading);
  CHECK(error < digitising_error);
  CHECK(reading.problems.empty());
  CHECK_THAT(reading.skipped, mentions("1 garbled point in trace1"));
  const ChannelInfo& info = reading.channels[0].info;
  CHECK(info.flags == std::vector<std::string>{"film-stall", "garbled-points"});
  CHECK(info.azimuth_deg == 284);
  CHECK(info.instrument.frequency_hz == 19);
  CHECK_THAT(reading.channels[0].samples.times_s.back(), WithinAbs(24, 0.003));

  CHECK(error_of(film.read(Film::marks)) > 5 * error);
  const formats::Reading unmarked = film.read(Film::fixed);
  CHECK(error_of(unmarked) > 5 * error);
  CHECK(has(unmarked.channels[0].info.flags, "no-timing-marks"));
  const auto shifted = [&](double x_cm) {
    return error_of(film.read(fmt::format("{}{}frame_shifts = [[{}, {}]]", Film::marks, Film::fixed,
                                          x_cm / count_cm, -1.345 / count_cm)));
  };
  CHECK(shifted(13.7654) < digitising_error);
  CHECK(shifted(13.9) > 5 * error);
}

TEST_CASE("Faults in marks and points are mended and flagged") {
  const Film film;
  const auto nth_line = [](const std::string& text, int line) {
    std::size_t at = 0;
    while (line-- > 0) at = text.find('\n', at) + 1;
    return at;
  };
  std::string flag;
  SECTION("a mark did not print") {
    film.edit("marks1", [&](std::string& text) { text.insert(nth_line(text, 13), "#"); });
    flag = "missing-marks";
  }
  SECTION("a mark was digitised twice") {
    film.edit("marks1", [&](std::string& text) {
      text.insert(nth_line(text, 5),
                  text.substr(nth_line(text, 5), nth_line(text, 6) - nth_line(text, 5)));
    });
    flag = "doubled-mark";
  }
  SECTION("the first point is garbled") {
    film.edit("fixed1", [&](std::string& text) { text.insert(nth_line(text, 1), "?"); });
    flag = "garbled-points";
  }
  SECTION("x steps back") {
    film.edit("trace1", [&](std::string& text) {
      text.insert(nth_line(text, 20),
                  text.substr(nth_line(text, 15), nth_line(text, 16) - nth_line(text, 15)));
    });
    flag = "time-reversal";
  }
  const formats::Reading reading = film.read();
  CHECK(error_of(reading) < digitising_error);
  CHECK(has(reading.channels[0].info.flags, flag));
}

TEST_CASE("A film that cannot be read gets a reason") {
  const Film film;
  std::string keys = Film::marks;
  std::string reason;
  SECTION("a key is mistyped") {
    keys += "netwerk = \"XX\"", reason = "line 9: unknown key \"netwerk\"";
  }
  SECTION("a file is missing") { keys += R"(fixed = ["fixed1", "lost"])", reason = "lost"; }
  SECTION("a file lies elsewhere") {
    keys += R"(fixed = ["fixed1", "../fixed2"])", reason = "folder";
  }
  SECTION("a frame lacks a file") { keys += "fixed = \"fixed1\"", reason = "each frame"; }
  SECTION("two frames share a file") {
    film.edit("trace1", [&](std::string& text) { text += read_bytes(film.folder / "trace2"); });
    reason = "trace1: x steps back";
  }
  SECTION("the frames do not overlap") {
    film.edit("trace2", [](std::string& text) { text.erase(0, text.find('\n', text.size() / 2)); });
    reason = "frame_shifts";
  }
  SECTION("the overlap repeats itself") {
    Points wave;
    for (long x = 0; x < 4000; x += 4)
      wave.emplace_back(x, std::lround(300 * std::sin(0.02 * double(x))));
    for (const char* file : {"trace1", "trace2"})
      write_bytes(film.folder / file, as_layout(wave, "columns"));
    reason = "more than one place";
  }
  const formats::Reading reading = film.read(keys);
  CHECK(reading.channels.empty());
  REQUIRE(reading.problems.size() == 1);
  CHECK_THAT(reading.problems[0], mentions(reason));
}

TEST_CASE("Traces share one time origin and a bad one costs no other") {
  const TempFolder folder;
  write_bytes(folder / "a", "10 0\n10.5 1\n12 -1\n13 0\n");
  write_bytes(folder / "b", "10,04;0\n11;1\n12,5;0\n");
  write_bytes(folder / "c", "no numbers\n");
  std::string description = "[film]\nunit_cm = 1\nspeed_cm_s = 2\n";
  for (const char* name : {"a", "c", "b"}) {
    description +=
        fmt::format("[[trace]]\nchannel = '{0}'\nfiles = '{0}'\nsensitivity_cm_g = 2\n", name);
  }
  const auto path = write_bytes(folder / "film.toml", description);
  const formats::Reading reading = formats::read_file(path);
  REQUIRE(reading.channels.size() == 2);
  CHECK(reading.problems.size() == 1);
  CHECK_THAT(reading.channels[1].samples.times_s,
             Catch::Matchers::Approx(Values{0, 0.02, 0.5, 1.25}));
  CHECK(formats::film_coordinate_files(path) ==
        std::vector{folder / "a", folder / "c", folder / "b"});
  CHECK(formats::film_coordinate_files(folder / "a").empty());

  write_bytes(folder / "a", "10 0\n10.5 2\n12 -1\n13 0\n");
  CHECK(formats::read_file(path).channels[0].info.source_checksum !=
        reading.channels[0].info.source_checksum);
}

}  // namespace
}  // namespace shakemill::test::film
