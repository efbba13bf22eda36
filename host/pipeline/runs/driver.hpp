#pragma once

// `process` and `sweep` are one job: some cases, each with a run of its own, over one input.

#include <cstddef>
#include <cstdint>
#include <deque>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "host/pipeline/processor.hpp"
#include "host/pipeline/runs/job_input.hpp"
#include "host/pipeline/runs/target.hpp"
#include "host/store/sweep_folder.hpp"
#include "shakemill/sweep.hpp"

namespace shakemill::pipeline::runs {

struct Request {
  Job job;
  std::filesystem::path folder;
  std::vector<Recipe> cases;
  std::optional<store::SweepIndex> sweep;  ///< Without one, `folder` is the only case's run.
  Shard shard;
  bool overwrite = false;

  [[nodiscard]] std::filesystem::path run_folder(std::size_t case_index) const {
    return sweep ? folder / sweep->cases.at(case_index).name : folder;
  }

  [[nodiscard]] std::filesystem::path own_archive() const {
    return folder / store::own_archive_name;
  }
};

/// These throw Error for a recipe or a list of cases that is at fault.
Request request_for(const ProcessOptions& options);
Request request_for(const SweepOptions& options);

inline constexpr const char* sweep_summary_name = "summary.csv";

/// Compares a sweep's cases once they are computed, and saves that.
SweepSummary summarise(const Request& request, ProcessSummary work, const Control& control);

/// How a process learns what to do, and says what it has done. One call is made at a time.
struct Dispatch {
  /// 0, 1, 2 and so on, each to one of the processes that share the work.
  std::function<std::size_t()> next_ticket;
  std::function<void(std::size_t channels)> advance;
};

/// Holds the runs of a request ready for computing.
class Driver {
 public:
  /// Packs, checks and describes; computes nothing. Throws Error if the request must be refused.
  Driver(Request request, const Control& control);

  /// Counts the work, and checks the tables against the records. Of several processes that share
  /// the work, one does this. `done` counts the results that seem to be there already.
  Progress survey(ProcessSummary& summary);

  /// Computes the batches that the tickets name, until they run out.
  ProcessSummary compute(const Dispatch& dispatch);

 private:
  friend class Flow;

  void prepare_own_archive();
  [[nodiscard]] bool has_results(std::size_t batch) const;

  Request request_;
  Control control_;
  Processor processor_;
  std::shared_ptr<kernels::Backend> backend_;
  std::optional<store::FolderLock> lock_;
  std::deque<Target> targets_;
  std::optional<JobInput> input_;
  std::vector<std::size_t> batches_;  ///< Of this shard, by ticket.
  std::vector<bool> seemed_done_;     ///< By ticket, when the driver was made.
};

/// All of it, in this process.
ProcessSummary run_request(const Request& request, const Control& control);

}  // namespace shakemill::pipeline::runs
