#include "host/pipeline/runs/tally.hpp"

#include <algorithm>
#include <tuple>

namespace shakemill::pipeline::runs {
namespace {

constexpr std::size_t named_failures = 20;

void join_sorted(const std::vector<Problem>& part, std::vector<Problem>& whole) {
  if (part.empty()) return;
  const auto key = [](const Problem& problem) { return std::tie(problem.where, problem.what); };
  whole.insert(whole.end(), part.begin(), part.end());
  std::ranges::sort(whole, {}, key);
  whole.erase(std::ranges::unique(whole, {}, key).begin(), whole.end());
}

void add_failures(const std::vector<Problem>& failures, ProcessSummary& summary) {
  join_sorted(failures, summary.first_failures);
  summary.first_failures.resize(std::min(summary.first_failures.size(), named_failures));
}

}  // namespace

void count_channels(std::span<const ChannelInfo> channels, const RecordResult& result,
                    ProcessSummary& summary) {
  for (std::size_t i = 0; i < channels.size(); ++i) {
    const ChannelResult& channel = result.channels.at(i);
    if (channel.status == Status::ok) ++summary.ok;
    if (channel.status == Status::rejected) ++summary.rejected;
    if (channel.status != Status::failed) continue;
    ++summary.failed;
    add_failures({{channels[i].source + ", channel " + channels[i].channel_id, channel.reason}},
                 summary);
  }
}

void merge(const ProcessSummary& part, ProcessSummary& whole) {
  whole.batches_computed += part.batches_computed;
  whole.batches_reused += part.batches_reused;
  whole.ok += part.ok;
  whole.rejected += part.rejected;
  whole.failed += part.failed;
  add_failures(part.first_failures, whole);
  join_sorted(part.skipped, whole.skipped);
  join_sorted(part.problems, whole.problems);
}

}  // namespace shakemill::pipeline::runs
