#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "host/store/folder.hpp"
#include "host/store/result_file.hpp"
#include "shakemill/result.hpp"

namespace shakemill::store {

/// All that a run's results depend on, apart from the records.
struct RunSettings {
  std::string program_version;
  std::string backend;
  std::string recipe_toml;
  std::string recipe_hash;   ///< Leaves out the recipe's name, which changes no result.
  std::string corners_hash;  ///< Of the corner table, or empty.
  std::string tables_hash;   ///< Of the tables that the recipe names.
  std::string where;
  std::string metadata_hash;  ///< Of the tables of events and stations.

  [[nodiscard]] std::string hash() const;
};

class Archive;

/// By number; empty where a batch is missing or cut off.
std::vector<std::string> batch_hashes(const Archive& archive);

/// What a run is meant to hold.
struct RunPlan {
  RunSettings settings;
  Axes axes;
  std::vector<std::string> batch_hashes;  ///< By number; empty where a batch was unreadable.
  ReplacedIds replaced;
  std::vector<std::string> archive_paths;  ///< Where to look for the archive, from the run.

  [[nodiscard]] Provenance provenance(std::size_t batch) const;
};

/// Copies, for people, of what a run was made with.
inline constexpr const char* recipe_copy_name = "recipe.toml";
inline constexpr const char* corners_copy_name = "corner-table.csv";

/// The folder, in a run or a sweep, into which agency files that were given directly are packed.
inline constexpr const char* own_archive_name = "archive";

void write_run_plan(const std::filesystem::path& folder, const RunPlan& plan);

/// A folder of result files, one for each batch of an archive. It needs no archive to be read.
class Run {
 public:
  /// Throws Error unless the folder is a run of a format that this program knows.
  explicit Run(std::filesystem::path folder);

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  [[nodiscard]] const RunPlan& plan() const { return plan_; }
  [[nodiscard]] const RunSettings& settings() const { return plan_.settings; }
  [[nodiscard]] const Axes& axes() const { return plan_.axes; }

  [[nodiscard]] std::size_t batches() const { return plan_.batch_hashes.size(); }
  [[nodiscard]] std::filesystem::path result_path(std::size_t batch) const;

  [[nodiscard]] bool has_result(std::size_t batch) const;

  /// Throws Damaged if the file is missing, damaged or from another run.
  [[nodiscard]] ResultFile open(std::size_t batch) const;

  /// Empty if the run is complete. Otherwise it says how many batches have no results yet,
  /// counting those that the archive has gained since, if it is still where it was.
  [[nodiscard]] std::vector<Problem> incomplete() const;

  /// Visits the result files in order. Returns `incomplete()`, and a problem for each file that
  /// is damaged, even if that shows only during its visit.
  std::vector<Problem> for_each(const std::function<void(ResultFile&)>& visit) const;

 private:
  [[nodiscard]] std::size_t batches_gained() const;

  std::filesystem::path folder_;
  RunPlan plan_;
};

}  // namespace shakemill::store
