#include "shakemill/pack.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/cli/commands.hpp"
#include "host/cli/frame/shared_options.hpp"
#include "host/support/counted.hpp"

namespace shakemill::cli {
namespace {

class PackCommand : public Command {
 public:
  [[nodiscard]] About about() const override {
    return {.name = "pack",
            .summary = "Read agency files, folders and bundles into an archive",
            .examples = {"pack knet/ geonet.zip -o archive", "pack sac/ --units g -o archive",
                         "pack waveforms/ --inventory stations.xml -o archive"},
            .details =
                "Formats are found by content. An archive that exists is added to, and files that "
                "it holds add nothing. ARCHIVE/files.csv says what became of every file.",
            .resumes = true};
  }

  void declare(Options& options) override {
    options.add("PATH", "", "Files, folders, and zip, tar or gzip bundles.", options_.inputs)
        .required();
    options.add("-o,--output", "ARCHIVE", "The archive's folder.", options_.archive).required();
    options.add("--batch-size", "CHANNELS",
                fmt::format("The most channels in a batch (default {}). Records stay whole.",
                            options_.batch_channels),
                options_.batch_channels, 1);
    add_read_options(options, options_.read);
    add_resources(options, options_.resources);
  }

  Exit run(Console& console) override {
    const PackSummary summary = pack(options_, console.control());
    show_problems(console, summary);
    console.note(fmt::format(
        "Packed {} of {} into {} in {}. Files: {} packed, {} duplicate, {} skipped, {} failed.",
        counted(summary.records, "record"), counted(summary.channels, "new channel"),
        counted(summary.batches, "batch"), console.elapsed(), summary.packed_files,
        summary.duplicate_files, summary.skipped_files, summary.failed_files));
    if (summary.completed_records > 0) {
      console.note(fmt::format("{} gained channels, and so new ids.",
                               counted(summary.completed_records, "earlier record")));
    }
    return summary.failed_files > 0 ? Exit::problems : Exit::done;
  }

 private:
  void show_problems(Console& console, const PackSummary& summary) const {
    constexpr std::size_t most_skipped_shown = 50;
    const std::size_t shown = std::min(summary.skipped.size(), most_skipped_shown);
    console.note("skipped", std::span(summary.skipped).first(shown));
    console.warn("failed", summary.failed);
    if (shown < summary.skipped.size() || summary.failed.size() < summary.failed_files) {
      console.note(fmt::format("{} lists the others.", (options_.archive / "files.csv").string()));
    }
  }

  PackOptions options_;
};

}  // namespace

std::unique_ptr<Command> pack_command() { return std::make_unique<PackCommand>(); }

}  // namespace shakemill::cli
