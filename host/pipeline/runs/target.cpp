#include "host/pipeline/runs/target.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <initializer_list>
#include <tuple>

#include "host/pipeline/processor.hpp"
#include "host/pipeline/runs/waiting.hpp"
#include "host/schemes/calibration.hpp"
#include "host/store/seal.hpp"
#include "host/support/encoding.hpp"
#include "host/support/text.hpp"

namespace shakemill::pipeline::runs {
namespace {

/// Empty if no file is named.
std::string hash_of_files(std::initializer_list<std::filesystem::path> paths) {
  std::string hashes;
  for (const auto& path : paths) {
    if (!path.empty()) hashes += store::hash_of(read_whole_file(path));
  }
  return hashes;
}

std::string hash_of_tables(const Recipe& recipe) {
  std::string hashes = hash_of_files({recipe.instrument.calibration, recipe.snr.noise_file});
  if (recipe.instrument.calibration.empty()) return hashes;
  for (const auto& file : schemes::Calibration(recipe.instrument.calibration).rotation_files()) {
    hashes += hash_of_files({file});
  }
  return hashes;
}

store::RunSettings settings_of(const Recipe& recipe, const Job& job, std::string backend) {
  Recipe nameless = recipe;
  nameless.name.clear();
  return {.program_version = SHAKEMILL_VERSION,
          .backend = std::move(backend),
          .recipe_toml = to_toml(recipe),
          .recipe_hash = store::hash_of(to_toml(nameless)),
          .corners_hash = hash_of_files({job.corners}),
          .tables_hash = hash_of_tables(recipe),
          .where = to_valid_utf8(trim(job.selection.where)),
          .metadata_hash = hash_of_files({job.selection.events, job.selection.stations})};
}

/// The first line that differs, apart from the name, which stands before any section.
std::string recipe_difference(const std::string& was, const std::string& now) {
  const auto old_lines = split(was, '\n');
  const auto new_lines = split(now, '\n');
  std::string section;
  for (std::size_t i = 0; i < std::min(old_lines.size(), new_lines.size()); ++i) {
    if (old_lines[i].starts_with('[')) section = old_lines[i];
    if (section.empty() || old_lines[i] == new_lines[i]) continue;
    return fmt::format(" (it has {} {:.80})", section, old_lines[i]);
  }
  return {};
}

std::string difference_between(const store::RunSettings& was, const store::RunSettings& now) {
  if (was.recipe_hash != now.recipe_hash) {
    return "with another recipe" + recipe_difference(was.recipe_toml, now.recipe_toml);
  }
  if (was.corners_hash != now.corners_hash) {
    return was.corners_hash.empty() ? "without a table of corners"
                                    : "with another table of corners";
  }
  if (was.tables_hash != now.tables_hash) return "before a table that its recipe names was changed";
  if (was.where != now.where) {
    return was.where.empty() ? "without --where" : fmt::format("with --where \"{}\"", was.where);
  }
  if (was.metadata_hash != now.metadata_hash) return "with other tables of events or stations";
  if (was.backend != now.backend) return fmt::format("on the {} back end", was.backend);
  if (was.program_version != now.program_version) return "by shakemill " + was.program_version;
  return {};
}

/// The relative path holds when both folders move together, the absolute one when only the run
/// does.
std::vector<std::string> paths_to(const std::filesystem::path& archive,
                                  const std::filesystem::path& run) {
  const std::filesystem::path absolute = std::filesystem::weakly_canonical(archive);
  const std::string relative = std::filesystem::relative(absolute, run).string();
  if (!relative.starts_with("..")) return {relative};
  return {relative, absolute.string()};
}

std::filesystem::path free_for_run(std::filesystem::path folder) {
  store::require_free_for(folder, store::FolderKind::run);
  return folder;
}

}  // namespace

Target::Target(std::filesystem::path folder, const Recipe& recipe, const Job& job,
               std::string backend, bool overwrite, const Control& control)
    : folder_(std::move(folder)),
      corners_(job.corners),
      overwrite_(overwrite),
      lock_(free_for_run(folder_)),
      plan_{settings_of(recipe, job, std::move(backend)), axes_of(recipe)} {
  wait_for_other_command(folder_.string(), control,
                         [&] { return lock_.try_exclusive(slot::run_starting); });
  read_what_is_there();
  if (difference_.empty()) return;
  allow_overwriting(difference_);
  stale_ = store::numbers_in(folder_, store::result_stem);
  held_.clear();
}

void Target::read_what_is_there() {
  if (store::kind_of(folder_) != store::FolderKind::run) {
    // Someone's own files must not give way to the run's copies.
    for (const char* name : {store::recipe_copy_name, store::corners_copy_name}) {
      if (overwrite_ || !exists(folder_ / name)) continue;
      throw Error(fmt::format(
          "{}: is not a run, and a run would replace its {}. Choose another output folder, or add "
          "--overwrite.",
          folder_.string(), name));
    }
    return;
  }
  const std::vector<std::size_t> numbers = store::numbers_in(folder_, store::result_stem);
  try {
    const store::Run run(folder_);
    difference_ = difference_between(run.settings(), plan_.settings);
    for (const std::size_t batch : numbers) {
      held_[batch] = batch < run.batches() ? run.plan().batch_hashes[batch] : "";
    }
  } catch (const store::Damaged&) {
    // Without its description, a run is known by what its results say of themselves.
    for (const std::size_t batch : numbers) {
      try {
        const store::Provenance made = store::ResultFile(result_path(batch)).provenance();
        if (made.settings_hash != plan_.settings.hash()) difference_ = "with other settings";
        held_[batch] = made.batch_hash;
      } catch (const store::Damaged&) {
        continue;  // It is made again in its turn.
      }
    }
  }
}

void Target::allow_overwriting(const std::string& difference) {
  if (!overwrite_) {
    throw Error(fmt::format(
        "{}: this run was made {}. Choose another output folder, or add --overwrite to replace it.",
        folder_.string(), difference));
  }
  if (!lock_.try_exclusive(slot::run_users)) {
    throw Error(
        fmt::format("{}: another command is writing this run {}. Wait for it to end, or stop it.",
                    folder_.string(), difference));
  }
}

void Target::take_input(const store::Archive& archive,
                        const std::vector<std::string>& batch_hashes) {
  plan_.batch_hashes = batch_hashes;
  plan_.replaced = archive.replaced();
  plan_.archive_paths = paths_to(archive.folder(), folder_);
  for (const auto& [batch, hash] : held_) {
    if (batch < batch_hashes.size()) {
      // Results outlive the loss of their batch.
      if (batch_hashes[batch].empty()) plan_.batch_hashes[batch] = hash;
      if (plan_.batch_hashes[batch] == hash) continue;
    }
    allow_overwriting(fmt::format("from another archive ({} differs)",
                                  archive.batch_path(batch).filename().string()));
    stale_.push_back(batch);
  }
  // A command that has published nothing yet may still be at work on another archive.
  if (!lock_.try_exclusive(slot::run_users)) {
    const std::vector<std::string> theirs = store::Run(folder_).plan().batch_hashes;
    if (std::ranges::mismatch(theirs, plan_.batch_hashes).in1 != theirs.end()) {
      allow_overwriting("from another archive");
    }
  }
}

void Target::begin() {
  // Results go first: should the process die here, none is left under the wrong description.
  for (const std::size_t batch : stale_) {
    store::remove_path(result_path(batch));
    store::remove_path(store::unfinished_path(result_path(batch)));
  }
  store::write_run_plan(folder_, plan_);
  store::replace_file(folder_ / store::recipe_copy_name, plan_.settings.recipe_toml);
  if (corners_.empty()) {
    store::remove_path(folder_ / store::corners_copy_name);
  } else {
    store::replace_file(folder_ / store::corners_copy_name, read_whole_file(corners_));
  }
  // Nobody can be in the way, since overwriting takes the lock for starting first.
  std::ignore = lock_.try_shared(slot::run_users);
  lock_.release(slot::run_starting);
}

std::filesystem::path Target::result_path(std::size_t batch) const {
  return folder_ / store::numbered_name(store::result_stem, batch);
}

bool Target::claim(std::size_t batch) { return lock_.try_exclusive(slot::first_batch + batch); }

void Target::release(std::size_t batch) { lock_.release(slot::first_batch + batch); }

std::optional<store::ResultFile> Target::reuse(std::size_t batch, const Control& control) const {
  const std::filesystem::path path = result_path(batch);
  if (!exists(path)) return std::nullopt;
  try {
    store::ResultFile file(path, plan_.replaced);
    store::verify_seal(path);
    if (file.provenance() == plan_.provenance(batch)) return file;
    tell(control, path.string() + ": belongs to another run; computing it again");
  } catch (const store::Damaged& damage) {
    tell(control, fmt::format("{}; computing it again", damage.what()));
  }
  store::remove_path(path);
  return std::nullopt;
}

}  // namespace shakemill::pipeline::runs
