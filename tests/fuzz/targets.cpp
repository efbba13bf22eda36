#include "tests/fuzz/targets.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <stdexcept>

#include "host/formats/reader.hpp"
#include "host/formats/seismic/inventory.hpp"
#include "host/formats/user_table.hpp"
#include "host/support/encoding.hpp"
#include "host/support/printable.hpp"
#include "host/support/text.hpp"
#include "shakemill/recipe.hpp"
#include "tests/support/files.hpp"

namespace shakemill::test {
namespace fuzzing {
namespace {

void promise(bool kept, const std::string& what) {
  if (!kept) throw std::logic_error("broken promise: " + what);
}

void check_channel(const Channel& channel) {
  const ChannelInfo& info = channel.info;
  const std::vector<double> series = channel.samples.acceleration_cm_s2();
  const std::vector<double>& times_s = channel.samples.times_s;
  promise(series.size() == info.samples && info.samples > 1, "the length is as stated");
  promise(std::all_of(series.begin(), series.end(),
                      [&](double x) { return std::abs(x) <= info.raw_peak_cm_s2; }),
          "no sample passes the peak");
  promise(times_s.empty()
              ? info.dt_s > 0
              : times_s.size() == series.size() && std::is_sorted(times_s.begin(), times_s.end()),
          "time goes forward");
  for (const std::string& text : {info.station, info.location, info.site.name, channel.header}) {
    promise(text == to_valid_utf8(text), "text is UTF-8");
  }
}

bool read_as(std::string_view format, std::string_view bytes,
             const std::filesystem::path& folder = {}) {
  const formats::Reading reading = formats::read_source(
      {.name = "input", .bytes = bytes, .options = {.units = "g", .dt_s = 0.01}, .folder = folder});
  promise(!reading.channels.empty() || !reading.problems.empty() || !reading.skipped.empty(),
          "every file has an outcome");
  for (const std::string& problem : reading.problems) {
    promise(problem == printable(problem), "a message is printable");
    promise(!problem.starts_with("input: a fault in shakemill"), problem);
  }
  for (const Channel& channel : reading.channels) check_channel(channel);
  return reading.format == format;
}

/// Form feeds part a description from its coordinate files, which are named 1, 2 and so on.
bool read_film(std::string_view bytes) {
  constexpr std::size_t most_files = 8;
  const std::vector<std::string_view> parts = split(bytes, '\f');
  if (parts.front().find("[film]") == std::string_view::npos) return false;
  const TempFolder folder;
  for (std::size_t i = 1; i < std::min(parts.size(), most_files + 1); ++i) {
    write_bytes(folder / std::to_string(i), parts[i]);
  }
  return read_as("film", parts.front(), folder.path());
}

bool read_station_xml(std::string_view bytes) {
  if (!formats::is_station_xml(bytes)) return false;
  try {
    for (const formats::ChannelEpoch& epoch : formats::read_station_xml(bytes, "input")) {
      promise(!epoch.obstacle.empty() || std::isfinite(epoch.scale_cm_s2), "an epoch has a scale");
    }
  } catch (const Error& refusal) {
    promise(*refusal.what() != '\0', "a refusal has a reason");
  }
  return true;
}

bool read_table(std::string_view bytes) {
  try {
    const formats::UserTable table("input", bytes, {"station"});
    for (std::size_t row = 0; row < table.size(); ++row) {
      promise(!std::isinf(table.number(row, table.column("vs30_m_s"))), "a number is finite");
      const std::string_view station = table.text(row, table.column("station"));
      promise(station == to_valid_utf8(station), "text is UTF-8");
    }
  } catch (const Error& refusal) {
    return std::string_view(refusal.what()).find("no row names") == std::string_view::npos;
  }
  return true;
}

bool read_recipe(std::string_view bytes) {
  std::string storage;
  Recipe recipe;
  try {
    recipe = parse_recipe(std::string(decode_text(bytes, storage)), "input");
  } catch (const Error&) {
    return bytes.find('=') != std::string_view::npos;
  }
  const std::string written = to_toml(recipe);
  promise(to_toml(parse_recipe(written, "input")) == written, "a written recipe reads back");
  return true;
}

}  // namespace
}  // namespace fuzzing

std::vector<FuzzTarget> fuzz_targets() {
  std::vector<FuzzTarget> targets{{"film", fuzzing::read_film},
                                  {"stationxml", fuzzing::read_station_xml},
                                  {"table", fuzzing::read_table},
                                  {"recipe", fuzzing::read_recipe}};
  for (const formats::Reader* reader : formats::readers()) {
    const std::string_view format = reader->format;
    // The bytes of an ASDF file are parsed by the HDF5 library.
    if (format == "film" || format == "stationxml" || format == "asdf") continue;
    targets.push_back({std::string(format), [format](std::string_view bytes) {
                         return fuzzing::read_as(format, bytes);
                       }});
  }
  return targets;
}

std::vector<std::string> fuzz_seeds() {
  std::set<std::filesystem::path> paths;
  for (const char* folder : {"datasets/samples", "tests/fuzz/inputs"}) {
    for (const auto& entry :
         std::filesystem::recursive_directory_iterator(source_folder() / folder)) {
      if (entry.is_regular_file()) paths.insert(entry.path());
    }
  }
  std::vector<std::string> seeds(paths.size());
  std::transform(paths.begin(), paths.end(), seeds.begin(), read_bytes);
  return seeds;
}

}  // namespace shakemill::test
