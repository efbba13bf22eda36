#include "shakemill/compare.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "host/tables/changes.hpp"
#include "host/tables/tally.hpp"

namespace shakemill {
namespace {

class Comparer {
 public:
  Comparer(const CompareOptions& options, const Control& control)
      : options_(options), control_(control) {
    if (options.runs.empty()) throw Error("there is no run to compare");
    for (const NamedRun& run : options.runs) runs_.emplace_back(run.path);
  }

  Comparison run() {
    if (!options_.selection.where.empty()) choose_records();
    tables::Baseline baseline(runs_.front().axes(), runs_);
    summarise(0, [&](const tables::SelectedRecord& record) { baseline.add(record); });
    for (std::size_t i = 1; i < runs_.size(); ++i) {
      tables::ChangeTally changes(baseline, runs_[i].axes(), options_.most_changed);
      summarise(i, [&](const tables::SelectedRecord& record) { changes.add(record); });
      CaseSummary& summary = comparison_.cases.back();
      summary.changes = changes.changes();
      comparison_.most_changed = changes.most_changed();
      if (summary.changes.shared_records == 0 && control_.message) {
        control_.message(fmt::format("{} and {} have no record in common",
                                     comparison_.cases.front().name, summary.name));
      }
    }
    return comparison_;
  }

 private:
  /// A condition on results holds for different records in each run; all runs get the same ones.
  void choose_records() {
    chosen_.emplace();
    for (std::size_t i = 0; i < runs_.size(); ++i) {
      const Control control{.message = i == 0 ? control_.message : nullptr,
                            .stop_requested = control_.stop_requested};
      tables::Walk(options_.selection, tables::Scope::run, "compare", control)
          .over(runs_[i], {},
                [&](const tables::SelectedRecord& record) { chosen_->put(record.id(), {}); });
    }
  }

  void summarise(std::size_t index,
                 const std::function<void(const tables::SelectedRecord&)>& also) {
    const store::Run& run = runs_[index];
    tables::Tally tally(run.axes());
    const ReadSummary read =
        tables::Walk({}, tables::Scope::run, "compare", control_of(index))
            .over(run, {.spectra = true}, [&](const tables::SelectedRecord& record) {
              if (chosen_ && !chosen_->get(record.id())) return;
              tally.add(record.channels, record.result);
              also(record);
            });
    CaseSummary& summary = comparison_.cases.emplace_back(tally.summary());
    const NamedRun& named = options_.runs[index];
    summary.name = named.name.empty() ? named.path.string() : named.name;
    summary.complete = read.problems.empty();
    std::ranges::copy(read.problems, std::back_inserter(comparison_.problems));
  }

  /// Counts progress through all the runs as one task.
  [[nodiscard]] Control control_of(std::size_t index) const {
    Control control = control_;
    if (!control.progress) return control;
    std::size_t before = 0;
    std::size_t total = 0;
    for (std::size_t i = 0; i < runs_.size(); ++i) {
      if (i < index) before += runs_[i].batches();
      total += runs_[i].batches();
    }
    control.progress = [this, before, total](const Progress& progress) {
      control_.progress({progress.task, progress.unit, before + progress.done, total});
    };
    return control;
  }

  const CompareOptions& options_;
  const Control& control_;
  std::vector<store::Run> runs_;
  std::optional<tables::Shelf> chosen_;
  Comparison comparison_;
};

}  // namespace

Comparison compare(const CompareOptions& options, const Control& control) {
  return Comparer(options, control).run();
}

}  // namespace shakemill
