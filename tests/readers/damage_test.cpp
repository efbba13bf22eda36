// Files as people save them, and files that are damaged.

#include <algorithm>
#include <cctype>

#include "host/support/encoding.hpp"
#include "host/support/text.hpp"
#include "tests/readers/samples.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace shakemill::test::damage_test {
namespace {

std::string as_utf16(std::string_view text, bool big_endian) {
  std::string wide;
  while (!text.empty()) {
    const Utf8Character character = first_character(text);
    const auto high = static_cast<char>(character.code >> 8U);
    const auto low = static_cast<char>(character.code & 0xFFU);
    wide += big_endian ? std::string{high, low} : std::string{low, high};
    text.remove_prefix(character.length);
  }
  return wide;
}

std::string in_upper_case(std::string text) {
  for (char& c : text) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  return text;
}

std::string with_decimal_commas(std::string text) {
  for (std::size_t i = 0; i + 1 < text.size(); ++i) {
    if (text[i] == '.' && is_digit(text[i + 1])) text[i] = ',';
  }
  return text;
}

std::string before_last_lines(std::string text, int lines, std::string_view inserted) {
  std::size_t at = text.size();
  for (int i = 0; i <= lines; ++i) at = text.rfind('\n', at - 1);
  return text.insert(at + 1, inserted);
}

/// Where a format cannot tell that more should have followed.
bool may_end_here(const Sample& sample, std::string_view text, std::size_t length) {
  const std::string_view rest = trim(text.substr(length));
  if (sample.format == "geonet") return rest.starts_with("Uncorrected");
  // A file of one channel is whole, also with its closing line cut short.
  const std::string_view next =
      trim(text.substr(std::min(text.find('\n', length - 1), text.size())));
  return next.starts_with("Uncorrected") || next.starts_with("Raw acceleration");
}

}  // namespace

TEST_CASE("A record is the same however it was saved", "[readers]") {
  for (const Sample& sample : samples) {
    const std::string text = sample_text(sample.file);
    const std::vector<Channel> clean = sound_channels(text);
    const std::string crlf = replaced_everywhere(text, "\n", "\r\n");
    const std::vector<std::pair<std::string, std::string>> forms{
        {"CRLF", crlf},
        {"CR", replaced_everywhere(text, "\n", "\r")},
        {"CR CR LF", replaced_everywhere(text, "\n", "\r\r\n")},
        {"double spacing", replaced_everywhere(text, "\n", "\n\n")},
        {"trailing blanks", replaced_everywhere(text, "\n", "  \n")},
        {"no last line end", text.substr(0, text.size() - 1)},
        {"byte-order mark", "\xEF\xBB\xBF" + text},
        {"UTF-16", "\xFF\xFE" + as_utf16(crlf, false)},
        {"UTF-16 big-endian", "\xFE\xFF" + as_utf16(text, true)},
        {"UTF-16 unmarked", as_utf16(text, false)},
        {"Latin-1", replaced_everywhere(text, "à", "\xE0")},
        {"DOS ending", crlf + '\x1A' + std::string(100, '\0')},
        {"title", "\nDownloaded for our study\n\n" + text},
        {"blank line in the data", before_last_lines(text, 4, "\n")},
        {"upper case", in_upper_case(text)},
        {"lower case", lower(text)},
        {"decimal commas",
         with_decimal_commas(sample.format == "columns" ? replaced_everywhere(text, ",", ";")
                                                        : text)},
    };
    for (const auto& [form, bytes] : forms) {
      CAPTURE(sample.file, form);
      const formats::Reading reading = read_text(bytes);
      CAPTURE(reading.problems);
      CHECK(reading.problems.empty());
      CHECK(std::equal(clean.begin(), clean.end(), reading.channels.begin(), reading.channels.end(),
                       same_motion));
    }
  }
}

TEST_CASE("A blank line added to a header is dropped where that is safe", "[readers]") {
  for (const std::string_view file : {"cosmos.V2c", "csmip.V1", "geonet.V1A", "knet.NS", "peer.AT2",
                                      "usgs.smc", "usc.s0a", "esm.asc"}) {
    CAPTURE(file);
    const std::string text = sample_text(file);
    const std::size_t third_line = text.find('\n', text.find('\n') + 1);
    const std::string spaced = std::string(text).insert(third_line, "\n");
    CHECK(same_motion(sound_channels(spaced).front(), sound_channels(text).front()));
  }
}

TEST_CASE("Text is decoded to UTF-8 and plain text is not copied", "[readers]") {
  using namespace std::string_view_literals;
  std::string storage;
  const std::string_view plain = "one\ntwo\n";
  CHECK(decode_text(plain, storage).data() == plain.data());
  CHECK(decode_text("Vi\xF1"
                    "a \x80\r\n",
                    storage) == "Viña €\n");
  CHECK(decode_text("\xFF\xFE"
                    "a\0\x3D\xD8\x00\xDE"sv,
                    storage) == "a\U0001F600");
  CHECK(decode_text("\xFF\xFE\0\0\xF1\0\0\0"sv, storage) == "ñ");
  CHECK(to_valid_utf8("\xED\xA0\x80") == "í\u00A0€");  // A surrogate is no character.
  const std::string turkish = edited(sample_text("nsmn.txt"), "Sample site", "\xDDzmir \xFEu");
  CHECK(sound_channels(turkish).front().info.site.name == "İzmir şu");
}

TEST_CASE("Numbers are read in Fortran's spellings", "[readers]") {
  CHECK(parse_number(" .162E 01") == 1.62);
  CHECK(parse_number("-1017.") == -1017);
  CHECK(parse_number("+1.5D-1") == 0.15);
  CHECK(parse_number("-,5") == -0.5);
  CHECK(parse_number("1234567.8901234") == 1234567.8901234);
  CHECK(parse_number("9007199254740993.1") == 9007199254740993.1);
  for (const char* text : {"", "-", "1 2", "1e", "1.2.3", "+-1", "0x10", "1e999"}) {
    CAPTURE(text);
    CHECK_FALSE(parse_number(text));
  }
}

TEST_CASE("A file cut off anywhere gives no wrong channel and no silent loss", "[readers]") {
  for (const Sample& sample : samples) {
    if (sample.format == "columns") continue;  // They have no count to fall short of.
    const std::string text = sample_text(sample.file);
    const std::vector<Channel> whole = sound_channels(text);
    std::vector<std::size_t> wrong;
    std::vector<std::size_t> silent;
    for (std::size_t length = 0; length < text.size();
         length += length + 200 < text.size() ? 7 : 1) {
      const formats::Reading reading = read_text(text.substr(0, length), {}, "cut.dat");
      for (const Channel& channel : reading.channels) {
        if (!same_motion(channel, whole.at(channel.info.source_index))) wrong.push_back(length);
      }
      const bool short_of_channels = reading.channels.size() < whole.size();
      if (short_of_channels && reading.problems.empty() &&
          (reading.channels.empty() || !may_end_here(sample, text, length))) {
        silent.push_back(length);
      }
    }
    CAPTURE(sample.file);
    CAPTURE(wrong);
    CHECK(wrong.empty());
    CAPTURE(silent);
    CHECK(silent.empty());
  }
}

TEST_CASE("A cut between channels or within the last number is named", "[readers]") {
  for (const auto& [file, opening] :
       {std::pair{"csmip.V1", "Uncorrected"}, {"cosmos.V0c", "Raw acc"}, {"bhrc.V1", "* VOL1"}}) {
    const std::string text = sample_text(file);
    const formats::Reading reading = read_text(text.substr(0, text.rfind(opening)));
    CHECK(reading.channels.size() == 2);
    CHECK_THAT(reading.problems.at(0), mentions("cut off"));
  }
  for (const std::string_view file :
       {"knet.NS", "esm.asc", "peer.AT2", "geonet.V2A", "columns.csv", "nsmn.txt"}) {
    const std::string text = sample_text(file);
    CAPTURE(file);
    CHECK_THAT(problems_of(text.substr(0, text.size() - 3)), mentions("cut off"));
  }
}

TEST_CASE("A bad channel is named and the others keep their places", "[readers]") {
  // Each edit hits the first sample of the second channel, 200 sin(1) cm/s2.
  const auto [file, from, to, cause] =
      GENERATE(table<std::string, std::string, std::string, std::string>({
          {"geonet.V1A", "\n 1682.94", "\n     NaN", "sample 1 of 100 is NaN"},
          {"geonet.V1A", "\n 1682.94", "\n********", "\"********"},
          {"csmip.V1", "\n 0.171612", "\n      inf", "infinite"},
          {"csmip.V1", "\n 0.171612", "\n 0.17x612", "line 71"},
          {"unam.001", "   168.294", "       nan", "NaN"},
          {"columns.csv", "168.2942", "", "NaN"},
      }));
  CAPTURE(file, to);
  const formats::Reading reading = read_text(edited(sample_text(file), from, to));
  REQUIRE(reading.channels.size() == 2);
  CHECK(reading.channels[1].info.source_index == 2);
  REQUIRE(reading.problems.size() == 1);
  CHECK_THAT(reading.problems[0], mentions("input.txt: channel 2: ") && mentions(cause));
}

TEST_CASE("A damaged header or block is refused with its cause", "[readers]") {
  const auto [file, from, to, cause] =
      GENERATE(table<std::string, std::string, std::string, std::string>({
          {"peer.AT2", ".0100 SEC", ".0000 SEC", "time step is zero"},
          {"peer.AT2", ".0100 SEC", "-.010 SEC", "time step is -0.01"},
          {"peer.AT2", "NPTS=    100", "NPTS= 99999999999", "over the limit"},
          {"peer.AT2", "NPTS=    100", "NPTS= 19000000", "cut off after 100 of 19000000"},
          {"peer.AT2", "UNITS OF G", "UNITS OF VOLTS", "not a unit"},
          {"knet.NS", "100Hz", "0Hz", "no time step"},
          {"knet.NS", "/8388608", "/0", "scale factor"},
          {"knet.NS", "Dir.              N-S\n", "", "added or lost lines"},
          {"csmip-old.V1", "AT .010", "AT .000", "time step is zero"},
          {"csmip-film.V1", "  0.013", "  0.913", "time goes back"},
          {"csmip-film.V1", "g/10", "V", "no unit"},
          {"csmip.V2", "Sample site\n", "Sample site\n\n", "added or lost lines"},
          {"csmip.V1", "/&  End of data\nUnc", "/&  End of data\n?nc", "unknown header"},
          {"esm.asc", "SAMPLING_INTERVAL_S: 0.01", "SAMPLING_INTERVAL_S:", "time step is missing"},
          {"cosmos.V2c", "   8.414710e+01", "  -9.990000e+02", "marks a gap"},
          {"columns.csv", "84.1471", "n/a", "\"n/a\" is not a number"},
          {"esm.asc", "UNITS: cm/s^2", "UNITS:", "--units"},
          {"cwa.dat", "\n     0.500", "\n     0.600", "lost rows"},
          {"geonet.V1A", "\n -841.47", "\n-841.47", "columns"},
      }));
  CAPTURE(file, to);
  CHECK_THAT(problems_of(edited(sample_text(file), from, to)), mentions(cause));
}

TEST_CASE("A header that disagrees with the data is flagged", "[readers]") {
  const auto flags = [](std::string_view file, std::string_view from, std::string_view to) {
    return sound_channels(edited(sample_text(file), from, to)).front().info.flags;
  };
  using Flags = std::vector<std::string>;
  CHECK(flags("knet.NS", "2000(gal)", "3920(gal)") == Flags{"header-peak"});
  CHECK(flags("knet.NS", "DEMO", "\xC4\xE0\xF1\xE8") == Flags{"code-page"});
  CHECK(flags("peer.AT2", "NPTS=    100", "NPTS=     98") == Flags{"header-count"});
  CHECK(flags("csmip-old.V1", "  100 POINTS", "   99 POINTS") == Flags{"header-count"});
  CHECK(flags("unam.001", "/100/100/100", "/98/98/98") == Flags{"header-count"});
  CHECK(flags("cosmos.V2c", "approx 1 secs", "approx 10 secs") == Flags{"header-duration"});
}

TEST_CASE("Strays are skipped and what may be a record is a problem", "[readers]") {
  const std::string image = "\x89PNG\r\n\x1A\n" + std::string(100, '\xF7');
  for (const auto& [name, bytes] :
       {std::pair<std::string, std::string>{"map.png", image},
        {"notes.txt", "Visited 3 sites.\n12\nAll well.\n"},
        {"events.csv", "id,magnitude,depth_km\n1,5.5,3\n2,6.1,8\n3,4.0,9\n"},
        {"a.zip!._record.V1", image}}) {
    CAPTURE(name);
    const formats::Reading reading = read_text(bytes, {}, name);
    CHECK(reading.problems.empty());
    CHECK_FALSE(reading.skipped.empty());
  }
  CHECK_THAT(read_text(image, {}, "record.v1a").problems.at(0),
             mentions("record.v1a: unknown format"));
  CHECK_THAT(problems_of(""), mentions("empty"));
  CHECK_THAT(problems_of(std::string(500, '\0')), mentions("empty"));
  CHECK_FALSE(problems_of(sample_text("geonet.V1A").substr(1)).empty());

  const TempFolder folder;
  CHECK_THAT(formats::read_file(folder / "gone.V1").problems.at(0),
             mentions("gone.V1: cannot be read"));
  std::filesystem::resize_file(write_bytes(folder / "huge.V1", ""), std::uintmax_t{1} << 31U);
  CHECK_THAT(formats::read_file(folder / "huge.V1").problems.at(0), mentions("over the limit"));
}

}  // namespace shakemill::test::damage_test
