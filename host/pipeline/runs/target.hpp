#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/store/archive.hpp"
#include "host/store/lock.hpp"
#include "host/store/run.hpp"
#include "shakemill/process.hpp"

namespace shakemill::pipeline::runs {

/// The numbered locks of a run's or a sweep's folder.
namespace slot {
inline constexpr std::size_t command_starting = 0;  ///< In the folder that the command names.
inline constexpr std::size_t own_archive_users = 1;
inline constexpr std::size_t run_starting = 2;
inline constexpr std::size_t run_users = 3;
inline constexpr std::size_t first_batch = 4;
}  // namespace slot

/// A run that is being written. Commands with the same settings may share it, batch by batch.
/// Nothing in the folder changes before `begin`.
class Target {
 public:
  /// Throws Error if the folder holds results of other settings, unless they may be overwritten.
  Target(std::filesystem::path folder, const Recipe& recipe, const Job& job, std::string backend,
         bool overwrite, const Control& control);

  /// Likewise if they come from other batches.
  void take_input(const store::Archive& archive, const std::vector<std::string>& batch_hashes);

  /// Removes what is to be overwritten, and writes the run's description.
  void begin();

  [[nodiscard]] const store::RunPlan& plan() const { return plan_; }
  [[nodiscard]] std::filesystem::path result_path(std::size_t batch) const;

  /// False if another command is computing this batch.
  [[nodiscard]] bool claim(std::size_t batch);
  void release(std::size_t batch);

  /// The claimed batch's results, if they are all there and sound. A damaged file is removed.
  [[nodiscard]] std::optional<store::ResultFile> reuse(std::size_t batch,
                                                       const Control& control) const;

 private:
  void read_what_is_there();
  void allow_overwriting(const std::string& difference);

  std::filesystem::path folder_;
  std::filesystem::path corners_;
  bool overwrite_;
  store::FolderLock lock_;
  store::RunPlan plan_;
  std::string difference_;  ///< How the settings of the results that are there differ, or empty.
  std::map<std::size_t, std::string> held_;  ///< The batch hash of each result that is there.
  std::vector<std::size_t> stale_;
};

}  // namespace shakemill::pipeline::runs
