#include "shakemill/report.hpp"

#include <fmt/core.h>

#include "host/cli/commands.hpp"
#include "host/cli/frame/shared_options.hpp"
#include "host/support/counted.hpp"

namespace shakemill::cli {
namespace {

class ReportCommand : public Command {
 public:
  [[nodiscard]] About about() const override {
    return {
        .name = "report",
        .summary = "Write one HTML file on a run, a sweep, or runs side by side",
        .examples = {"report run -o run.html", "report run --where \"magnitude > 6\" -o big.html",
                     "report sweep -o sweep.html", "report old-run new-run -o changes.html"},
        .details =
            "The file opens offline and prints well. For a run, --where chooses the records "
            "that are plotted; otherwise it chooses those that are compared."};
  }

  void declare(Options& options) override {
    options
        .add("RUN|DIR", "", "A run, a sweep, or runs to compare with the first.", options_.inputs)
        .required();
    options.add("-o,--output", "FILE.html", "The file to write.", options_.output).required();
    options.add("--records", "N",
                "The most records to plot. Default: 36, or with --where as many as fit in 10 MB.",
                [this](const std::string& text) { options_.records = to_count(text); });
    add_selection(options, options_.selection);
  }

  Exit run(Console& console) override {
    const ReportSummary summary = report(options_, console.control());
    console.warn("warning", summary.problems);
    const std::size_t plotted = summary.records_plotted;
    console.note(fmt::format("Wrote {}{}.", options_.output.string(),
                             plotted == 0 ? "" : ", with plots of " + counted(plotted, "record")));
    return summary.problems.empty() ? Exit::done : Exit::problems;
  }

 private:
  ReportOptions options_;
};

}  // namespace

std::unique_ptr<Command> report_command() { return std::make_unique<ReportCommand>(); }

}  // namespace shakemill::cli
