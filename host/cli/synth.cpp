#include "shakemill/synth.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <climits>

#include "host/cli/commands.hpp"

namespace shakemill::cli {
namespace {

class SynthCommand : public Command {
 public:
  [[nodiscard]] About about() const override {
    return {.name = "synth",
            .summary = "Write a seeded synthetic archive as K-NET files",
            .examples = {"synth --records 1000 -o files",
                         "synth --records 50 --duration 60 --rate 200 --seed 7 -o files"},
            .details =
                "Each record has three components, and each earthquake has eight records. One "
                "record in 24 is bad: dead, clipped, spiked, triggered late or noise alone."};
  }

  void declare(Options& options) override {
    SynthModel& model = options_.model;
    const auto whole = [](int& target) {
      return [&target](const std::string& text) {
        target = static_cast<int>(std::min<std::size_t>(to_count(text, 1), INT_MAX));
      };
    };
    options.add("--records", "N", "How many records to write.", options_.records, 1).required();
    options.add("-o,--output", "DIR", "The folder to write them in.", options_.folder).required();
    options.add("--seed", "S", "The same seed gives the same files. Default: 1.",
                [&model](const std::string& text) { model.seed = to_count(text); });
    options.add("--duration", "SECONDS", "One length for all records. Default: 40 to 300.",
                whole(model.duration_s));
    options.add("--rate", "HZ", "One sampling rate for all. Default: 50, 100 or 200.",
                whole(model.rate_hz));
    options.flag("--no-bad-records", "Make every record sound.", all_sound_);
    options.add("--threads", "N", "Default: all cores.", options_.threads);
  }

  Exit run(Console& console) override {
    options_.model.bad_records = !all_sound_;
    const SynthSummary summary = synth(options_, console.control());
    console.note(fmt::format("Wrote {} ({} bad) as {} in {}, in {}.",
                             counted(summary.records, "record"), summary.bad_records,
                             counted(summary.files, "file"), options_.folder.string(),
                             console.elapsed()));
    return Exit::done;
  }

 private:
  SynthOptions options_;
  bool all_sound_ = false;
};

}  // namespace

std::unique_ptr<Command> synth_command() { return std::make_unique<SynthCommand>(); }

}  // namespace shakemill::cli
