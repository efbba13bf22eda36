#include "shakemill/check.hpp"

#include <fmt/core.h>

#include "host/cli/commands.hpp"

namespace shakemill::cli {
namespace {

class CheckCommand : public Command {
 public:
  [[nodiscard]] About about() const override {
    return {.name = "check",
            .summary = "Check that an archive, a run or a sweep is undamaged and complete",
            .examples = {"check archive", "check run"},
            .details =
                "Every byte is compared with its checksum. To repair a run or a sweep, repeat the "
                "command that made it. To repair an archive, restore the damaged batch from a "
                "copy, or delete it and pack the same files again."};
  }

  void declare(Options& options) override {
    options.add("ARCHIVE|RUN|DIR", "", "The folder to check.", folder_).required();
  }

  Exit run(Console& console) override {
    const CheckSummary summary = check(folder_, console.control());
    console.warn("problem", summary.problems);
    const bool sound = summary.problems.empty();
    console.note(fmt::format(
        "{}: {}; {} in {}", folder_.string(),
        sound ? "sound and complete" : counted(summary.problems.size(), "problem"),
        counted(summary.channels, "channel"), counted(summary.sound_files, "sound file")));
    return sound ? Exit::done : Exit::problems;
  }

 private:
  std::filesystem::path folder_;
};

}  // namespace

std::unique_ptr<Command> check_command() { return std::make_unique<CheckCommand>(); }

}  // namespace shakemill::cli
