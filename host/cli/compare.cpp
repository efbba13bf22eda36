#include "shakemill/compare.hpp"

#include "host/cli/commands.hpp"
#include "host/cli/frame/shared_options.hpp"

namespace shakemill::cli {
namespace {

class CompareCommand : public Command {
 public:
  [[nodiscard]] About about() const override {
    return {.name = "compare",
            .summary = "Say what changed from one run to another",
            .examples = {"compare RUN_A RUN_B", "compare RUN_A RUN_B --format csv > changes.csv"},
            .details = "Channels are matched by id. CSV and JSON have every period."};
  }

  void declare(Options& options) override {
    options.add("RUN_A", "", "The baseline.", compare_.runs[0].path).required();
    options.add("RUN_B", "", "The run to set against it.", compare_.runs[1].path).required();
    add_format(options, format_);
    options.add("--top", "N", "How many of the records that changed most to list. Default: 10.",
                compare_.most_changed);
    add_selection(options, compare_.selection);
  }

  Exit run(Console& console) override {
    const Comparison comparison = compare(compare_, console.control());
    print(comparison, format_, console.out());
    console.warn("warning", comparison.problems);
    return comparison.problems.empty() ? Exit::done : Exit::problems;
  }

 private:
  CompareOptions compare_{.runs = std::vector<NamedRun>(2)};
  TableFormat format_ = TableFormat::table;
};

}  // namespace

std::unique_ptr<Command> compare_command() { return std::make_unique<CompareCommand>(); }

}  // namespace shakemill::cli
