#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "host/cli/frame/console.hpp"
#include "host/cli/frame/options.hpp"

namespace shakemill::cli {

enum class Exit : std::uint8_t {
  done = 0,
  problems = 1,  ///< Finished, but some input was unreadable or a check disagreed.
  could_not_run = 2,
};

struct About {
  std::string name;
  std::string summary;                ///< One line, for the list of commands.
  std::vector<std::string> examples;  ///< Each without the program's name.
  std::string details;                ///< Further sentences for the command's own help.
  bool resumes = false;               ///< After Ctrl-C, the same command goes on from there.
};

/// The frame adds --help and --quiet, and turns an exception into a message and exit status 2.
class Command {
 public:
  Command() = default;
  Command(const Command&) = delete;
  Command& operator=(const Command&) = delete;
  virtual ~Command() = default;

  [[nodiscard]] virtual About about() const = 0;
  virtual void declare(Options& options) = 0;
  virtual Exit run(Console& console) = 0;
};

struct Program {
  std::string name;
  std::string summary;
  std::vector<std::unique_ptr<Command>> commands;
  /// False for MPI ranks other than the first: no help, usage errors, progress or notes.
  bool speaks = true;
};

/// Runs the command that the arguments name, which leave out the program's own name. Takes over
/// SIGINT and SIGTERM meanwhile, and returns the exit status.
int run_program(const Program& program, const std::vector<std::string>& arguments);

}  // namespace shakemill::cli
