#pragma once

// `process` and `sweep` are the same commands in shakemill and in shakemill-mpi, and differ only in
// who does the work.

#include <functional>
#include <memory>
#include <optional>

#include "host/cli/frame/command.hpp"
#include "shakemill/process.hpp"

namespace shakemill::pipeline::runs {
struct Request;
}

namespace shakemill::cli {

/// Carries a request out. The answer is empty in a process that leaves the reporting to another.
using Launcher =
    std::function<std::optional<ProcessSummary>(const pipeline::runs::Request&, const Control&)>;

std::unique_ptr<Command> launched_process_command(Launcher launch);
std::unique_ptr<Command> launched_sweep_command(Launcher launch);

/// Prints the problems, and one line of counts that starts with `heading`.
Exit report_work(Console& console, const std::string& heading, const ProcessSummary& work);

}  // namespace shakemill::cli
