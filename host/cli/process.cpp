#include <fmt/core.h>

#include "host/cli/commands.hpp"
#include "host/cli/frame/shared_options.hpp"
#include "host/cli/launcher.hpp"
#include "host/pipeline/runs/driver.hpp"

namespace shakemill::cli {
namespace {

class ProcessCommand : public Command {
 public:
  explicit ProcessCommand(Launcher launch) : launch_(std::move(launch)) {}

  [[nodiscard]] About about() const override {
    return {.name = "process",
            .summary = "Correct records and compute their spectra and measures",
            .examples = {"process archive -o run",
                         "process archive -o run-0.1 --highpass 0.1 --where \"magnitude >= 6\"",
                         "process downloads/*.V1A -o run-nz --recipe nz-1983"},
            .details =
                "The same command resumes an interrupted run, rebuilds damaged results, and "
                "computes only what the archive has gained.",
            .resumes = true};
  }

  void declare(Options& options) override {
    options.add("-o,--output", "RUN", "The folder for the results.", options_.run).required();
    options.flag("--overwrite", "Replace a run that was made with other choices.",
                 options_.overwrite);
    job_.declare(options);
    add_shard(options, options_.shard);
  }

  Exit run(Console& console) override {
    options_.job = job_.job(console);
    const auto work = launch_(pipeline::runs::request_for(options_), console.control());
    return work ? report_work(console, options_.run.string(), *work) : Exit::done;
  }

 private:
  Launcher launch_;
  JobOptions job_;
  ProcessOptions options_;
};

}  // namespace

Exit report_work(Console& console, const std::string& heading, const ProcessSummary& work) {
  console.note("skipped", work.skipped);
  console.warn("problem", work.problems);
  console.warn("failed", work.first_failures);
  if (work.failed > work.first_failures.size()) {
    console.warn("To see every failed channel, list the run with --where \"status = 'failed'\".");
  }
  console.note(fmt::format("{}: {} ok, {} rejected, {} failed; {} computed, {} reused; {} on {}",
                           heading, counted(work.ok, "channel"), work.rejected, work.failed,
                           counted(work.batches_computed, "batch"), work.batches_reused,
                           console.elapsed(), work.backend));
  return work.problems.empty() && work.failed == 0 ? Exit::done : Exit::problems;
}

std::unique_ptr<Command> launched_process_command(Launcher launch) {
  return std::make_unique<ProcessCommand>(std::move(launch));
}

std::unique_ptr<Command> process_command() {
  return launched_process_command(pipeline::runs::run_request);
}

}  // namespace shakemill::cli
