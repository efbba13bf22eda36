#include "shakemill/list.hpp"

#include "host/cli/commands.hpp"
#include "host/cli/frame/shared_options.hpp"
#include "shakemill/error.hpp"

namespace shakemill::cli {
namespace {

class ListCommand : public Command {
 public:
  [[nodiscard]] About about() const override {
    return {.name = "list",
            .summary = "List or search the channels of an archive or a run",
            .examples = {"list ARCHIVE --where \"magnitude >= 6 AND epicentral_distance_km < 50\"",
                         "list RUN --format csv > channels.csv", "list ARCHIVE --files"},
            .details = "A table shows a few columns; CSV and JSON have them all."};
  }

  void declare(Options& options) override {
    options.add("ARCHIVE|RUN", "", "What to list.", list_.path).required();
    add_format(options, format_);
    options.add("--columns", "NAMES", "Columns to show, with commas between; also brief and all.",
                [this](const std::string& names) { list_.columns = to_list(names); });
    options.flag("--files", "List an archive's input files and what became of each.", files_);
    add_selection(options, list_.selection);
  }

  Exit run(Console& console) override {
    const auto sink = make_sink(format_, console.out());
    if (files_) {
      if (!list_.columns.empty() || !list_.selection.where.empty()) {
        throw Error("--columns and --where apply to channels, so they cannot go with --files");
      }
      list_files(list_.path, *sink);
      return Exit::done;
    }
    if (format_ == TableFormat::table && list_.columns.empty()) list_.columns = {"brief"};
    Control control = console.control();
    control.progress = nullptr;  // The rows show the progress.
    const ReadSummary summary = list(list_, *sink, control);
    console.warn("warning", summary.problems);
    return summary.problems.empty() ? Exit::done : Exit::problems;
  }

 private:
  ListOptions list_;
  TableFormat format_ = TableFormat::table;
  bool files_ = false;
};

}  // namespace

std::unique_ptr<Command> list_command() { return std::make_unique<ListCommand>(); }

}  // namespace shakemill::cli
