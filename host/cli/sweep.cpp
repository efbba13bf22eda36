#include <fmt/core.h>

#include <cmath>

#include "host/cli/commands.hpp"
#include "host/cli/frame/shared_options.hpp"
#include "host/cli/launcher.hpp"
#include "host/pipeline/runs/driver.hpp"
#include "host/support/text.hpp"

namespace shakemill::cli {
namespace {

/// "KEY=A,B". Commas within brackets belong to a value, which is then a list.
Variation to_variation(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) {
    throw Error(fmt::format("'{}' is not KEY=A,B, such as filter.order=2,4.", text));
  }
  Variation variation{std::string(trim(text.substr(0, equals))), {""}};
  int depth = 0;
  for (const char letter : text.substr(equals + 1)) {
    depth += static_cast<int>(letter == '[') - static_cast<int>(letter == ']');
    if (letter == ',' && depth == 0) {
      variation.values.emplace_back();
    } else {
      variation.values.back() += letter;
    }
  }
  for (std::string& value : variation.values) value = std::string(trim(value));
  return variation;
}

class SweepCommand : public Command {
 public:
  explicit SweepCommand(Launcher launch) : launch_(std::move(launch)) {}

  [[nodiscard]] About about() const override {
    return {
        .name = "sweep",
        .summary = "Process under several choices at once, and show what each one costs",
        .examples = {"sweep archive -o cutoffs --snr 1,2,3,5",
                     "sweep archive -o corners --highpass 0.05,0.1,0.2 --vary filter.order=2,4"},
        .details =
            "Each combination of the lists is a case, with an ordinary run in its own folder "
            "under DIR. The summary, also saved as DIR/summary.csv, gives changes from the "
            "first case.",
        .resumes = true};
  }

  void declare(Options& options) override {
    options.add("-o,--output", "DIR", "The folder for the cases.", options_.folder).required();
    options.flag("--series", "Store the time series too.", series_);
    options.flag("--overwrite", "Replace cases that were made with other choices.",
                 options_.overwrite);
    add_format(options, format_);
    options.group("What to vary");
    options.add("--snr", "A,B", "Signal-to-noise cutoffs.", [this](const std::string& text) {
      snr_list_ = options_.variations.size();
      options_.variations.push_back({"snr.cutoff", to_list(text)});
    });
    add_list(options, "--highpass", "filter.highpass_hz", "High-pass corners: Hz, snr, magnitude.");
    add_list(options, "--lowpass", "filter.lowpass_hz", "Low-pass corners, likewise.");
    options
        .add("--vary", "KEY=A,B", "Any key of the recipe. May be repeated.",
             [this](const std::string& text) { options_.variations.push_back(to_variation(text)); })
        .repeatable();
    job_.declare(options, JobOptions::CornerOptions::left_out);
    add_shard(options, options_.shard);
  }

  Exit run(Console& console) override {
    options_.job = job_.job(console);
    options_.recipe = job_.recipe;
    options_.settings = job_.settings;
    // The USC scheme has a cutoff of its own, which is the one that counts there.
    const Recipe& recipe = options_.job.recipe;
    if (snr_list_ && !std::isnan(recipe.classic.noise_ratio) &&
        recipe.filter.highpass.rule != CornerRule::snr) {
      options_.variations[*snr_list_].key = "classic.noise_ratio";
    }
    if (series_) options_.settings.emplace_back("output.series=true");
    const pipeline::runs::Request request = pipeline::runs::request_for(options_);
    const std::optional<ProcessSummary> work = launch_(request, console.control());
    if (!work) return Exit::done;

    const SweepSummary summary = summarise(request, *work, console.control());
    if (summary.comparison) {
      print(*summary.comparison, format_, console.out());
    } else {
      console.note("Other shards have work left; the last one to finish gives the summary.");
    }
    return report_work(
        console,
        fmt::format("{}, over {}", options_.folder.string(), counted(summary.cases.size(), "case")),
        summary.work);
  }

 private:
  void add_list(Options& options, const char* name, const char* key, const char* help) {
    options.add(name, "A,B", help, [this, key](const std::string& text) {
      options_.variations.push_back({key, to_list(text)});
    });
  }

  Launcher launch_;
  JobOptions job_;
  SweepOptions options_;
  TableFormat format_ = TableFormat::table;
  bool series_ = false;
  std::optional<std::size_t> snr_list_;  ///< Among the variations.
};

}  // namespace

std::unique_ptr<Command> launched_sweep_command(Launcher launch) {
  return std::make_unique<SweepCommand>(std::move(launch));
}

std::unique_ptr<Command> sweep_command() {
  return launched_sweep_command(pipeline::runs::run_request);
}

}  // namespace shakemill::cli
