#include "host/tables/walk.hpp"

#include <algorithm>
#include <utility>

#include "host/support/control.hpp"

namespace shakemill::tables {

Walk::Walk(const Selection& selection, Scope scope, std::string task, Control control)
    : selector_(selection, scope),
      searching_(!selection.where.empty()),
      task_(std::move(task)),
      control_(std::move(control)) {}

ReadSummary Walk::over(const store::Archive& archive,
                       const std::function<void(const ChannelInfo&)>& visit) {
  ReadSummary summary;
  std::size_t done = 0;
  summary.problems = archive.for_each([&](const store::Batch& batch) {
    store::Catalogue catalogue = batch.catalogue();
    for (ChannelInfo& channel : catalogue.channels) {
      check_stop();
      selector_.fill(channel);
      if (!selector_.matches(channel)) continue;
      ++summary.channels;
      visit(channel);
    }
    report(++done, archive.batches());
  });
  conclude(summary);
  return summary;
}

ReadSummary Walk::over(const store::Run& run, store::Parts parts,
                       const std::function<void(const SelectedRecord&)>& visit) {
  const bool needs_arrays = parts.spectra || parts.fourier || parts.snr || parts.series;
  ReadSummary summary;
  std::size_t done = 0;
  std::vector<bool> selected;
  summary.problems = run.for_each([&](store::ResultFile& file) {
    store::Catalogue& catalogue = file.catalogue();
    for (ChannelInfo& channel : catalogue.channels) selector_.fill(channel);
    for (std::size_t record = 0; record < catalogue.records(); ++record) {
      check_stop();
      const std::span<const ChannelInfo> channels = catalogue.record(record);
      const RecordResult& scalars = file.scalars(record);
      selected.resize(channels.size());
      for (std::size_t i = 0; i < channels.size(); ++i) {
        selected[i] = selector_.matches(channels[i], &scalars.channels[i]);
        if (selected[i] && scalars.channels[i].status != Status::ok) ++summary.channels_lost;
      }
      const std::size_t count = std::count(selected.begin(), selected.end(), true);
      if (count == 0) continue;
      if (needs_arrays) {
        visit({channels, file.read(record, parts), selected});
      } else {
        visit({channels, scalars, selected});
      }
      summary.channels += count;
    }
    report(++done, run.batches());
  });
  conclude(summary);
  return summary;
}

void Walk::check_stop() const { stop_if_asked(control_); }

void Walk::report(std::size_t batches_done, std::size_t batches) const {
  if (control_.progress) control_.progress({task_, "batches", batches_done, batches});
}

void Walk::conclude(const ReadSummary& summary) const {
  if (!control_.message) return;
  for (const Problem& row : selector_.unmatched_rows())
    control_.message(row.where + ": " + row.what);
  if (searching_ && summary.channels == 0) control_.message("no channel matches --where");
}

}  // namespace shakemill::tables
