#include "shakemill/export.hpp"

#include <fmt/core.h>

#include <optional>

#include "host/cli/commands.hpp"
#include "host/cli/frame/shared_options.hpp"
#include "host/support/text.hpp"
#include "shakemill/error.hpp"

namespace shakemill::cli {
namespace {

FlatfileNames flatfile_names(const std::string& name) {
  if (equals_ignoring_case(name, "shakemill")) return FlatfileNames::shakemill;
  if (equals_ignoring_case(name, "nga-west2")) return FlatfileNames::nga_west2;
  throw Error(fmt::format("found {}; choose shakemill or nga-west2", in_quotes(name)));
}

class ExportCommand : public Command {
 public:
  [[nodiscard]] About about() const override {
    return {
        .name = "export",
        .summary = "Write a run's results as a table or in an agency's format",
        .examples = {"export RUN --as spectra --damping 0.05 -o spectra.csv",
                     "export RUN --as flatfile --names nga-west2 -o flatfile.csv",
                     "export RUN --as cosmos-v2 --where \"pga_cm_s2 > 100\" -o FOLDER"},
        .details = "A table is one file. COSMOS, AT2 and miniSEED are a file for each channel."};
  }

  void declare(Options& options) override {
    std::string kinds;
    for (const ExportKind& kind : export_kinds()) {
      kinds += fmt::format("{}{} ({})", kinds.empty() ? "" : "; ", kind.name, kind.summary);
    }
    options.add("RUN", "", "The run to export.", export_.run).required();
    options.add("--as", "KIND", "One of: " + kinds + ".", export_.kind).required();
    options
        .add("-o,--output", "PATH",
             "A file, - for standard output, or a folder where each channel gets a file.", output_)
        .required();
    options.add("--format", "csv|json|table", "Of a table: csv, unless PATH ends in .json.",
                [this](const std::string& name) { format_ = parse_table_format(name); });
    options.add("--damping", "FRACTIONS",
                "Of spectra (default: all) or a flatfile (default: 0.05).", export_.dampings);
    options.add("--names", "shakemill|nga-west2", "A flatfile's column names and units.",
                [this](const std::string& name) { export_.names = flatfile_names(name); });
    add_selection(options, export_.selection);
  }

  Exit run(Console& console) override {
    const bool json = equals_ignoring_case(output_.extension().string(), ".json");
    const TableFormat format = format_.value_or(json ? TableFormat::json : TableFormat::csv);
    if (output_ == "-") console.out();  // Keeps the progress bar out of the table.
    const ReadSummary summary = export_run(export_, output_, format, console.control());
    std::string note = fmt::format("exported {} of {}", export_.kind,
                                   counted(summary.channels - summary.channels_lost, "channel"));
    if (summary.channels_lost > 0) {
      note += fmt::format("; {} more had been rejected or had failed", summary.channels_lost);
    }
    console.note(note);
    console.warn("warning", summary.problems);
    return summary.problems.empty() ? Exit::done : Exit::problems;
  }

 private:
  ExportOptions export_;
  std::filesystem::path output_;
  std::optional<TableFormat> format_;
};

}  // namespace

std::unique_ptr<Command> export_command() { return std::make_unique<ExportCommand>(); }

}  // namespace shakemill::cli
