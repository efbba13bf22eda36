#include "shakemill/sweep.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <set>
#include <sstream>

#include "host/pipeline/runs/driver.hpp"
#include "host/pipeline/runs/tally.hpp"
#include "host/pipeline/runs/waiting.hpp"
#include "host/store/seal.hpp"
#include "host/support/limits.hpp"

namespace shakemill::pipeline::runs {
namespace {

std::size_t count_cases(const std::vector<Variation>& variations) {
  if (variations.empty()) {
    throw Error("A sweep needs something to vary: give --snr, --highpass, --lowpass or --vary.");
  }
  std::set<std::string> keys;
  std::size_t cases = 1;
  for (const auto& [key, values] : variations) {
    if (!keys.insert(key).second) {
      throw Error(fmt::format("{} is varied twice. Give all its values in one list.", key));
    }
    if (values.empty() || std::set(values.begin(), values.end()).size() != values.size()) {
      throw Error(fmt::format("{} needs a list of values, with each one once.", key));
    }
    cases *= values.size();
    if (cases > limits::sweep_cases) {
      throw Error(
          fmt::format("These lists combine to more than {} cases, the limit. Split the sweep.",
                      limits::sweep_cases));
    }
  }
  return cases;
}

/// The label itself where that is a plain name, so that a case keeps its folder when others join.
std::string folder_name(const std::string& label) {
  constexpr std::size_t longest = 120;
  std::string name;
  bool exact = label.size() <= longest;
  for (const char letter : label.substr(0, longest)) {
    const bool plain = std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
                       std::string_view("._=-").find(letter) != std::string_view::npos;
    name += plain ? letter : letter == ' ' ? '+' : '_';
    exact = exact && (plain || letter == ' ');
  }
  return exact ? name : name + '-' + store::hash_of(label).substr(0, 8);
}

}  // namespace

Request request_for(const SweepOptions& options) {
  Request request{.job = options.job,
                  .folder = options.folder,
                  .sweep = store::SweepIndex{},
                  .shard = options.shard,
                  .overwrite = options.overwrite};
  const std::size_t cases = count_cases(options.variations);
  for (const Variation& variation : options.variations)
    request.sweep->keys.push_back(variation.key);

  for (std::size_t index = 0; index < cases; ++index) {
    store::SweepCase& added = request.sweep->cases.emplace_back();
    std::vector<std::string> settings = options.settings;
    settings.insert(settings.begin(), "output.series=false");
    std::size_t stride = cases;
    for (const auto& [key, values] : options.variations) {
      stride /= values.size();
      added.values.push_back(values[index / stride % values.size()]);
      settings.push_back(key + '=' + added.values.back());
      added.label.append(added.label.empty() ? "" : " ").append(settings.back());
    }
    added.name = folder_name(added.label);
    try {
      request.cases.push_back(load_recipe(options.recipe, settings));
    } catch (const Error& fault) {
      throw Error(fmt::format("in the case {}: {}", added.label, fault.what()));
    }
  }
  return request;
}

SweepSummary summarise(const Request& request, ProcessSummary work, const Control& control) {
  SweepSummary summary{.work = std::move(work)};
  for (std::size_t i = 0; i < request.cases.size(); ++i) {
    summary.cases.push_back({request.sweep->cases[i].label, request.run_folder(i)});
  }
  const auto incomplete = [](const NamedRun& run) {
    return !store::Run(run.path).incomplete().empty();
  };
  if (request.shard.count > 1 && std::ranges::any_of(summary.cases, incomplete)) return summary;

  summary.comparison = compare({.runs = summary.cases, .most_changed = 0}, control);
  merge({.problems = summary.comparison->problems}, summary.work);
  std::ostringstream csv;
  print(*summary.comparison, TableFormat::csv, csv);
  store::FolderLock lock(request.folder);
  wait_for_other_command(request.folder.string(), control,
                         [&] { return lock.try_exclusive(slot::command_starting); });
  store::replace_file(request.folder / sweep_summary_name, csv.view());
  return summary;
}

}  // namespace shakemill::pipeline::runs

namespace shakemill {

SweepSummary sweep(const SweepOptions& options, const Control& control) {
  const pipeline::runs::Request request = pipeline::runs::request_for(options);
  return summarise(request, run_request(request, control), control);
}

}  // namespace shakemill
