#include <algorithm>
#include <array>
#include <cmath>

#include "host/schemes/fisher.hpp"
#include "host/support/derived.hpp"
#include "host/tables/layouts.hpp"

namespace shakemill::tables {
namespace {

/// The acceleration without the filter's transients, which are padding to Fisher's test.
std::vector<double> recorded_span(const ChannelInfo& info, const Series& series) {
  const auto stored = static_cast<double>(series.acc_cm_s2.size());
  const double first = std::clamp(std::ceil(-series.start_s / series.dt_s - 1e-3), 0.0, stored);
  // The length of an uneven channel is not stored, but its two transients are equally long.
  const double length_s = static_cast<double>(info.samples - 1) * info.dt_s;
  const double end = std::isnan(length_s)
                         ? stored - first
                         : std::floor((length_s - series.start_s) / series.dt_s + 1e-3) + 1;
  const auto begin = series.acc_cm_s2.begin();
  return {begin + std::lround(first), begin + std::lround(std::clamp(end, first, stored))};
}

void write_fisher(const SelectedRecord& record, RowSink& sink) {
  for (std::size_t c = 0; c < record.channels.size(); ++c) {
    if (!record.gives(c)) continue;
    const ChannelResult& result = record.result.channels[c];
    const UsableRange usable(result.corners);
    const auto ordinates = schemes::fisher_spectrum(
        recorded_span(record.channels[c], result.series), result.series.dt_s);
    std::array<Cell, 7> cells{record.channels[c].channel_id};
    cells[4] = schemes::fisher_critical_share(0.05, ordinates.size());
    for (const schemes::FourierOrdinate& ordinate : ordinates) {
      cells[1] = ordinate.frequency_hz;
      cells[2] = ordinate.amplitude_cm_s;
      cells[3] = ordinate.share;
      cells[5] = ordinate.probability;
      cells[6] = static_cast<std::int64_t>(usable.contains(1 / ordinate.frequency_hz));
      sink.row(cells);
    }
  }
}

}  // namespace

Layout fisher_layout(const ExportRequest& request) {
  request.require_series();
  return {{"channel_id", "frequency_hz", "fourier_cm_s", "share", "critical_share", "probability",
           "usable"},
          {.series = true},
          write_fisher};
}

}  // namespace shakemill::tables
