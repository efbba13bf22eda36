#include "host/tables/tally.hpp"

#include <algorithm>

#include "host/support/derived.hpp"

namespace shakemill::tables {
namespace {

/// The horizontals speak for a record; without any, its other channels do.
std::vector<const ChannelResult*> deciding_channels(std::span<const ChannelInfo> channels,
                                                    const RecordResult& record, bool kept) {
  std::vector<const ChannelResult*> horizontals;
  std::vector<const ChannelResult*> others;
  for (std::size_t i = 0; i < channels.size(); ++i) {
    const ChannelResult& result = record.channels[i];
    if ((result.status == Status::ok) != kept) continue;
    (channels[i].direction == Direction::horizontal ? horizontals : others).push_back(&result);
  }
  return horizontals.empty() ? others : horizontals;
}

}  // namespace

bool is_kept(const RecordResult& record) {
  return std::ranges::count(record.channels, Status::ok, &ChannelResult::status) > 0;
}

Tally::Tally(const Axes& axes) {
  summary_.periods_s = axes.periods_s;
  summary_.usable_records.resize(axes.periods_s.size());
}

void Tally::add(std::span<const ChannelInfo> channels, const RecordResult& result) {
  ++summary_.records;
  summary_.channels += channels.size();
  if (!is_kept(result)) {
    const std::string& reason = deciding_channels(channels, result, false).front()->reason;
    ++lost_[reason.substr(0, reason.find(':'))];
    return;
  }
  ++summary_.records_kept;
  if (result.pair) ++summary_.pairs_kept;
  for (const ChannelResult& channel : result.channels) {
    if (channel.status != Status::ok) continue;
    ++summary_.channels_kept;
    highpass_hz_.add(channel.corners.highpass_hz);
    lowpass_hz_.add(channel.corners.lowpass_hz);
  }
  UsableRange usable;
  for (const ChannelResult* channel : deciding_channels(channels, result, true))
    usable.narrow(channel->corners);
  for (std::size_t p = 0; p < summary_.periods_s.size(); ++p) {
    if (usable.contains(summary_.periods_s[p])) ++summary_.usable_records[p];
  }
}

CaseSummary Tally::summary() {
  CaseSummary summary = summary_;
  for (const auto& [reason, records] : lost_) summary.lost.push_back({reason, records});
  std::ranges::sort(summary.lost, [](const LostRecords& a, const LostRecords& b) {
    return a.records != b.records ? a.records > b.records : a.reason < b.reason;
  });
  summary.highpass_hz = highpass_hz_.spread();
  summary.lowpass_hz = lowpass_hz_.spread();
  return summary;
}

}  // namespace shakemill::tables
