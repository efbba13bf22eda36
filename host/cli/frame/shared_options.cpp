#include "host/cli/frame/shared_options.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/support/byte_size.hpp"
#include "host/support/nearest.hpp"
#include "shakemill/error.hpp"

namespace shakemill::cli {
namespace {

using Text = Options::Text;

std::size_t count_between(Text text, std::size_t least, std::size_t most) {
  const std::size_t count = to_count(text, least);
  if (count > most) throw Error(fmt::format("{} is over the limit, {}.", count, most));
  return count;
}

Shard to_shard(Text text) {
  const std::size_t slash = text.find('/');
  if (slash == std::string::npos) throw Error(fmt::format("'{}' is not I/N, such as 0/4.", text));
  const Shard shard{to_count(text.substr(0, slash)), to_count(text.substr(slash + 1), 1)};
  if (shard.index < shard.count) return shard;
  throw Error(
      fmt::format("shards count from 0, so the last is {}/{}.", shard.count - 1, shard.count));
}

}  // namespace

void add_format(Options& options, TableFormat& format) {
  options.add("--format", "FORMAT", "table (the default), csv or json.",
              [&format](Text text) { format = parse_table_format(text); });
}

void add_read_options(Options& options, ReadOptions& read) {
  options.group("Reading agency files");
  options.add("--units", "UNIT", "For files that state no unit: g, m/s2, cm/s2 and so on.",
              read.units);
  options.add("--dt", "SECONDS", "The sample interval of bare columns that have no times.",
              [&read](Text text) {
                read.dt_s = to_number(text);
                if (read.dt_s <= 0) throw Error("the interval must be above 0.");
              });
  options.add("--inventory", "PATH",
              "StationXML for miniSEED and SAC, as a file or a folder. May be repeated.",
              read.inventories);
  options.group("Options");
}

void add_selection(Options& options, Selection& selection) {
  options.group("Choosing records");
  options.add("--where", "SQL",
              "An SQLite expression over the columns of list, such as \"magnitude >= 6\".",
              selection.where);
  options.add("--events", "FILE.csv", "Fills in what the files lack about their events.",
              selection.events);
  options.add("--stations", "FILE.csv", "Fills in what the files lack about their sites.",
              selection.stations);
  options.group("Options");
}

void add_resources(Options& options, Resources& resources) {
  options.group("Resources");
  options.add("--threads", "N", "All cores by default.",
              [&resources](Text text) { resources.threads = count_between(text, 0, 4096); });
  options.add("--memory", "SIZE", "Memory to stay within, such as 512M or 4G. 1G by default.",
              [&resources](Text text) {
                resources.memory_bytes = parse_byte_size(text);
                if (resources.memory_bytes < std::uint64_t{1} << 20U) {
                  throw Error(fmt::format("{} is too little. Write it like 512M or 4G.", text));
                }
              });
  options.group("Options");
}

void add_backend(Options& options, Resources& resources) {
  options.group("Resources");
  options.add(
      "--backend", "NAME", "auto (the default), cuda, cpu or reference.", [&resources](Text text) {
        const std::vector<std::string> names{"auto", "cuda", "cpu", "reference"};
        if (std::ranges::count(names, text) == 0) {
          throw Error(fmt::format("'{}' is not auto, cuda, cpu or reference. Did you mean '{}'?",
                                  text, text == "gpu" ? "cuda" : nearest(text, names)));
        }
        resources.backend = text;
      });
  options.add("--devices", "I,J", "The GPUs to use, as numbered by the devices command.",
              [&resources](Text text) {
                for (Text item : to_list(text)) {
                  resources.devices.push_back(static_cast<int>(count_between(item, 0, 1023)));
                }
              });
  options.group("Options");
}

void add_shard(Options& options, Shard& shard) {
  options.group("Resources");
  options.add("--shard", "I/N", "Do share I, from 0, of N: one task of a job array.",
              [&shard](Text text) { shard = to_shard(text); });
  options.group("Options");
}

void JobOptions::declare(Options& options, CornerOptions corners) {
  options.add("ARCHIVE|PATH", "", "An archive, or agency files, folders and bundles.", job_.inputs)
      .required();
  options.group("Recipe");
  options.add("--recipe", "NAME|FILE",
              "A built-in recipe (see the recipes command) or a TOML file. modern by default.",
              recipe);
  options.add("--set", "KEY=VALUE", "Changes one key of the recipe. May be repeated.", settings);
  if (corners == CornerOptions::single) {
    options.add("--highpass", "HZ", "The high-pass corner: a number, snr, magnitude or none.",
                [this](Text text) { settings.push_back("filter.highpass_hz=" + text); });
    options.add("--lowpass", "HZ", "The low-pass corner, likewise.",
                [this](Text text) { settings.push_back("filter.lowpass_hz=" + text); });
  }
  options.add("--corners", "FILE.csv", "Corners by record or channel, which override the recipe's.",
              job_.corners);
  add_selection(options, job_.selection);
  add_read_options(options, job_.read);
  add_backend(options, job_.resources);
  add_resources(options, job_.resources);
}

Job JobOptions::job(Console& console) const {
  Job job = job_;
  job.recipe = load_recipe(recipe, settings);
  const Recipe::Filter& filter = job.recipe.filter;
  if (filter.shape == FilterShape::none &&
      (filter.highpass.rule == CornerRule::fixed || filter.lowpass.rule == CornerRule::fixed ||
       !job.corners.empty())) {
    console.warn(
        "warning: the corners are ignored, since filter.shape is none. To apply them, add "
        "--set filter.shape=butterworth.");
  }
  return job;
}

}  // namespace shakemill::cli
