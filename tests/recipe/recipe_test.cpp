#include "shakemill/recipe.hpp"

#include <cmath>

#include "host/recipe/key.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace shakemill {
namespace {

using test::TempFolder;
using test::write_bytes;
using Numbers = std::vector<double>;

TEST_CASE("Every built-in recipe loads and survives printing") {
  for (const BuiltInRecipe& built_in : built_in_recipes()) {
    CAPTURE(built_in.name);
    const Recipe recipe = load_recipe(built_in.name);
    CHECK(recipe.name == built_in.name);
    CHECK(built_in.toml.starts_with("# " + built_in.summary + "\n"));
    CHECK(to_toml(parse_recipe(to_toml(recipe), "printed")) == to_toml(recipe));
  }
}

TEST_CASE("The defaults of the Recipe type are those of modern") {
  const Recipe modern = load_recipe();
  CHECK(modern.spectra.periods_s.size() == 111);
  CHECK(modern.spectra.dampings == Numbers{0, 0.02, 0.05, 0.1, 0.2});
  Recipe plain{.name = "modern", .quality = {{"dead"}}};
  plain.spectra.periods_s = modern.spectra.periods_s;
  plain.spectra.dampings = modern.spectra.dampings;
  plain.spectra.rotd = {0.05};
  CHECK(to_toml(plain) == to_toml(modern));
}

TEST_CASE("The manual describes every key") {
  const std::string page = test::read_bytes(test::source_folder() / "docs/recipes.md");
  for (const recipe::Key& key : recipe::all_keys()) {
    CAPTURE(key.name);
    CHECK(
        (key.name.starts_with("classic.") || page.find('`' + key.name + '`') != std::string::npos));
  }
}

TEST_CASE("A new pass edge drops the inherited stop edge in any order") {
  const Recipe::Filter moved = load_recipe("nz-1983", {"filter.highpass_hz=0.05"}).filter;
  CHECK(std::isnan(moved.highpass.stop_hz));
  CHECK(moved.highpass_min_cycles == 0);
  CHECK(moved.lowpass.stop_hz == 25.5);

  const std::string pass = "filter.lowpass_hz=10";
  const std::string stop = "filter.lowpass_stop_hz=15";
  for (const std::vector<std::string>& settings : {std::vector{pass, stop}, {stop, pass}}) {
    const Recipe::Filter filter = load_recipe("nz-1983", settings).filter;
    CHECK(filter.lowpass.stop_hz == 15);
    CHECK(filter.highpass_min_cycles == 3);
  }
}

TEST_CASE("Settings need neither quotes nor brackets") {
  for (const char* periods : {"2,.5,1,2", "[0.5, 1, 2.0]", " [2,.5,1] ", "\"0.5,1,2\""}) {
    CHECK(load_recipe("modern", {std::string("spectra.periods=") + periods}).spectra.periods_s ==
          Numbers{0.5, 1, 2});
  }
  for (const char* flags : {"gap,dead", "[gap, dead]", "['gap', \"dead\"]"}) {
    CHECK(load_recipe("modern", {std::string("quality.reject=") + flags}).quality.reject ==
          std::vector<std::string>{"gap", "dead"});
  }
  for (const char* nothing : {"", "[]", "none"}) {
    CHECK(load_recipe("modern", {std::string("spectra.rotd=") + nothing}).spectra.rotd.empty());
  }
  CHECK(load_recipe("modern", {"filter.shape = \"ormsby\""}).filter.shape == FilterShape::ormsby);
  CHECK(load_recipe("modern", {"snr.noise=0.01"}).snr.white_cm_s2 == 0.01);
}

TEST_CASE("A filter shape can be switched on or changed") {
  CHECK(
      load_recipe("as-is", {"filter.shape=cosine", "filter.highpass_hz=0.2"}).filter.lowpass.rule ==
      CornerRule::none);
  CHECK(load_recipe("modern", {"filter.shape=ormsby"}).filter.highpass.rule == CornerRule::snr);
  CHECK_NOTHROW(load_recipe("nz-1983", {"filter.shape=none", "filter.highpass_hz=30"}));
}

TEST_CASE("A wrong setting is refused with the nearest valid one") {
  const auto [setting, advice] = GENERATE(table<std::string, std::string>({
      {"filter.ordr=4", "'filter.order'"},
      {"order=4", "'filter.order'"},
      {"filter.highpass=0.1", "'filter.highpass_hz'"},
      {"filter.shape=cosin", "'cosine'"},
      {"filter.highpass_hz=magnitud", "'magnitude'"},
      {"snr.noise=pre_event", "'pre-event'"},
      {"quality.reject=clip", "'clipped'"},
      {"filter.order=40", "nearest valid number is 16"},
      {"filter.order=2.5", "whole number"},
      {"filter.order=[2,3]", "not a list"},
      {"filter.order", "KEY=VALUE"},
      {"snr.cutoff=nan", "cannot be 'nan'"},
      {"output.rate_hz=inf", "cannot be 'inf'"},
      {"spectra.periods=1,,2", "cannot be ''"},
      {"spectra.periods=-1", "cannot be '-1'"},
      {"spectra.dampings=5", "write 0.05"},
      {"filter.highpass_hz=30", "crossed"},
      {"filter.highpass_stop_hz=0.3", "crossed"},
      {"filter.lowpass_stop_hz=20", "crossed"},
      {"filter.causal=true", "butterworth"},
      {"output.rate_hz=0.4", "half of output.rate_hz"},
  }));
  CHECK_THROWS_WITH(load_recipe("nz-1983", {setting}), mentions(advice));
}

TEST_CASE("A recipe changed in code is checked like a file") {
  Recipe recipe = load_recipe();
  SECTION("a corner without a number") { recipe.filter.highpass.rule = CornerRule::fixed; }
  SECTION("periods out of order") { recipe.spectra.periods_s = {2, 1}; }
  SECTION("too many oscillators") {
    for (int i = 1; i <= 4000; ++i) recipe.spectra.periods_s.push_back(20 + 0.1 * i);
  }
  CHECK_THROWS(check_recipe(recipe));
}

TEST_CASE("Bases and paths start from the file that names them") {
  const TempFolder folder;
  write_bytes(folder / "net/common.toml", "base = 'nz-1983'\nsnr.noise = 'quiet \"a\".csv'\n");
  const Recipe recipe = load_recipe(
      write_bytes(folder / "mine.toml", "base = 'net/common.toml'\n[filter]\norder = 2"));
  CHECK(recipe.name == "mine");
  CHECK(recipe.filter.order == 2);
  CHECK(recipe.spectra.periods_s.size() == 91);
  CHECK(recipe.snr.noise_file == std::filesystem::canonical(folder / "net") / "quiet \"a\".csv");
  CHECK(parse_recipe(to_toml(recipe), "printed").snr.noise_file == recipe.snr.noise_file);
}

TEST_CASE("A wrong recipe file is refused by name and line") {
  const TempFolder folder;
  write_bytes(folder / "b.toml", "base = './a.toml'");
  const auto [toml, message] = GENERATE(table<std::string, std::string>({
      {"base = 'b.toml'", "cycle"},
      {"\n", "is empty"},
      {"base = 'nz1983'", "'nz-1983'?"},
      {"[filter]\nshape = cosine", "a.toml, line 2"},
      {"[filter]\n\nbase = 'as-is'", "before any [section]"},
      {"[filtre]\norder = 2", "line 2: unknown recipe key 'filtre.order'"},
      {"[snr]\ncutoff = 1979-05-27", "line 2: expected a number"},
  }));
  CHECK_THROWS_WITH(load_recipe(write_bytes(folder / "a.toml", toml)), mentions(message));
  CHECK_THROWS_WITH(load_recipe(folder.path()), mentions("not a recipe"));
}

TEST_CASE("A recipe saved by a Windows editor is read") {
  const TempFolder folder;
  const std::string toml = "[filter]\r\norder = 3\r\n";
  std::string utf16 = "\xff\xfe";
  for (const char letter : toml) utf16 += {letter, '\0'};
  for (const std::string& bytes : {"\xef\xbb\xbf" + toml, utf16, "# M\xe9xico\r\n" + toml}) {
    CHECK(load_recipe(write_bytes(folder / "saved.toml", bytes)).filter.order == 3);
  }
}

}  // namespace
}  // namespace shakemill
