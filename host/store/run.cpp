#include "host/store/run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "host/store/archive.hpp"
#include "host/store/disk.hpp"
#include "host/store/manifest.hpp"
#include "host/store/result_layout.hpp"
#include "host/store/seal.hpp"

namespace shakemill::store {
namespace {

constexpr std::array<std::pair<const char*, std::string RunSettings::*>, 8> setting_names{{
    {"program_version", &RunSettings::program_version},
    {"backend", &RunSettings::backend},
    {"recipe", &RunSettings::recipe_toml},
    {"recipe_hash", &RunSettings::recipe_hash},
    {"corners_hash", &RunSettings::corners_hash},
    {"tables_hash", &RunSettings::tables_hash},
    {"where", &RunSettings::where},
    {"metadata_hash", &RunSettings::metadata_hash},

}};

RunPlan read_run_plan(const std::filesystem::path& folder) {
  require_kind(folder, FolderKind::run);
  const Json json = read_manifest(folder, FolderKind::run);
  RunPlan plan;
  try {
    for (const auto& [name, member] : setting_names) json.at(name).get_to(plan.settings.*member);
    for (const auto& axis : layout::axes) json.at(axis.name).get_to(plan.axes.*axis.member);
    json.at("batch_hashes").get_to(plan.batch_hashes);
    json.at("replaced").get_to(plan.replaced);
    json.at("archive_paths").get_to(plan.archive_paths);
  } catch (const Json::exception&) {
    throw Damaged(manifest_path(folder, FolderKind::run), "is damaged: it does not describe a run");
  }
  return plan;
}

/// Empty if the batch is missing or damaged.
std::string hash_or_nothing(const std::filesystem::path& batch) {
  try {
    return sealed_hash(batch);
  } catch (const Damaged&) {
    return {};
  }
}

}  // namespace

std::vector<std::string> batch_hashes(const Archive& archive) {
  std::vector<std::string> hashes(archive.batches());
  for (std::size_t i = 0; i < hashes.size(); ++i)
    hashes[i] = hash_or_nothing(archive.batch_path(i));
  return hashes;
}

std::string RunSettings::hash() const {
  std::string hashes;
  for (const auto& [name, member] : setting_names) {
    if (member != &RunSettings::recipe_toml) hashes += hash_of(this->*member);
  }
  return hash_of(hashes);
}

Provenance RunPlan::provenance(std::size_t batch) const {
  return {batch_hashes.at(batch), settings.recipe_hash, settings.hash(), settings.backend};
}

void write_run_plan(const std::filesystem::path& folder, const RunPlan& plan) {
  Json json;
  for (const auto& [name, member] : setting_names) json[name] = plan.settings.*member;
  json["replaced"] = plan.replaced;
  json["archive_paths"] = plan.archive_paths;
  json["batch_hashes"] = plan.batch_hashes;
  for (const auto& axis : layout::axes) json[axis.name] = plan.axes.*axis.member;
  write_manifest(folder, FolderKind::run, json);
}

Run::Run(std::filesystem::path folder)
    : folder_(std::move(folder)), plan_(read_run_plan(folder_)) {}

std::filesystem::path Run::result_path(std::size_t batch) const {
  return folder_ / numbered_name(result_stem, batch);
}

ResultFile Run::open(std::size_t batch) const {
  ResultFile file(result_path(batch), plan_.replaced);
  if (file.provenance() != plan_.provenance(batch)) {
    throw Damaged(result_path(batch), "belongs to another run or to another batch");
  }
  return file;
}

bool Run::has_result(std::size_t batch) const {
  std::error_code error;
  return std::filesystem::exists(result_path(batch), error);
}

std::size_t Run::batches_gained() const {
  for (const std::string& place : plan_.archive_paths) {
    const std::filesystem::path folder = folder_ / place;
    const std::vector<std::size_t> numbers = numbers_in(folder, batch_stem);
    // Another archive may have taken its place.
    if (numbers.empty() || (numbers[0] < batches() &&
                            hash_or_nothing(folder / numbered_name(batch_stem, numbers[0])) !=
                                plan_.batch_hashes[numbers[0]])) {
      continue;
    }
    return static_cast<std::size_t>(numbers.end() - std::ranges::lower_bound(numbers, batches()));
  }
  return 0;
}

std::vector<Problem> Run::incomplete() const {
  const std::size_t gained = batches_gained();
  std::vector<std::size_t> lacking;
  for (std::size_t batch = 0; batch < batches(); ++batch) {
    if (!has_result(batch)) lacking.push_back(batch);
  }
  if (lacking.empty() && gained == 0) return {};

  std::string which;
  constexpr std::size_t named = 3;
  for (std::size_t i = 0; i < std::min(named, lacking.size()); ++i) {
    which += (i == 0 ? "" : ", ") + numbered_name(result_stem, lacking[i]);
  }
  if (!lacking.empty()) which += lacking.size() > named ? " and others missing" : " missing";
  if (gained > 0)
    which += fmt::format("{}{} new in the archive", which.empty() ? "" : "; ", gained);
  return {{folder_.string(),
           fmt::format("the run is incomplete: no results for {} of {} batches ({}). The command "
                       "that made it finishes it",
                       lacking.size() + gained, batches() + gained, which)}};
}

std::vector<Problem> Run::for_each(const std::function<void(ResultFile&)>& visit) const {
  std::vector<Problem> problems = incomplete();
  const bool complete = problems.empty();
  for (std::size_t batch = 0; batch < batches(); ++batch) {
    if (!complete && !has_result(batch)) continue;
    try {
      ResultFile file = open(batch);
      visit(file);
    } catch (const Damaged& damage) {
      problems.push_back(damage.problem());
    }
  }
  return problems;
}

}  // namespace shakemill::store
