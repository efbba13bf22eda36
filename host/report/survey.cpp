#include "host/report/survey.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <tuple>

#include "host/support/control.hpp"
#include "host/support/distance.hpp"
#include "host/support/names.hpp"
#include "host/tables/tally.hpp"

namespace shakemill::html {
namespace {

std::string kind_of_reason(const std::string& reason) { return reason.substr(0, reason.find(':')); }

std::string flag_list(const std::vector<std::string>& flags) {
  std::string list;
  for (const std::string& flag : flags) list += (list.empty() ? "" : ", ") + flag;
  return list;
}

std::vector<Cell> row_of(const ChannelInfo& channel, const ChannelResult& result) {
  return {channel.channel_id,
          std::string(name_of(result.status)),
          channel.event.magnitude,
          epicentral_distance_km(channel.event, channel.site),
          result.corners.highpass_hz,
          result.corners.lowpass_hz,
          result.measures.pga_cm_s2,
          result.measures.pgv_cm_s,
          result.measures.pgd_cm,
          flag_list(result.flags),
          result.reason};
}

Entry entry_of(std::span<const ChannelInfo> channels, const RecordResult& result) {
  Entry entry{.record_id = channels.front().record_id};
  for (std::size_t i = 0; i < channels.size(); ++i) {
    const ChannelResult& channel = result.channels[i];
    entry.peak_cm_s2 = std::fmax(entry.peak_cm_s2, channel.measures.pga_cm_s2);
    // A flagged channel that was kept can mislead, so it counts for as much as a lost one.
    const int doubt =
        static_cast<int>(channel.flags.size()) + (channel.status == Status::ok ? 0 : 1);
    if (doubt > entry.doubt) {
      entry.doubt = doubt;
      entry.doubt_kind = kind_of_reason(channel.reason) + ':' + flag_list(channel.flags);
    }
    entry.rows.push_back(row_of(channels[i], channel));
  }
  return entry;
}

void count_corner(CornerHistogram& histogram, double corner_hz) {
  if (corner_hz > 0 && std::isfinite(corner_hz)) {
    ++histogram[static_cast<int>(std::lround(bins_per_decade * std::log10(corner_hz)))];
  }
}

void count_channel(Survey& survey, const ChannelResult& result) {
  ++survey.verdicts[{result.status, kind_of_reason(result.reason)}];
  for (const std::string& flag : result.flags) ++survey.flags[flag];
  if (result.status != Status::ok) return;
  count_corner(survey.highpass, result.corners.highpass_hz);
  count_corner(survey.lowpass, result.corners.lowpass_hz);
}

void locate_record(Survey& survey, std::span<const ChannelInfo> channels,
                   const RecordResult& result) {
  double pga_cm_s2 = 0;
  for (std::size_t i = 0; i < channels.size(); ++i) {
    if (channels[i].direction != Direction::horizontal) continue;
    pga_cm_s2 = std::fmax(pga_cm_s2, result.channels[i].measures.pga_cm_s2);
  }
  const Event& event = channels.front().event;
  const double distance_km = epicentral_distance_km(event, channels.front().site);
  if (!(pga_cm_s2 > 0) || !std::isfinite(pga_cm_s2 + distance_km)) return;
  const Point point{std::max(distance_km, 0.1), pga_cm_s2};
  const auto cell = [](double value) { return std::lround(100 * std::log10(value)); };
  const std::size_t size_class =
      std::isnan(event.magnitude)
          ? magnitude_steps.size() + 1
          : std::ranges::upper_bound(magnitude_steps, event.magnitude) - magnitude_steps.begin();
  survey.scatter.at(size_class).try_emplace({cell(point.x), cell(point.y) / 2}, point);
  ++survey.located_records;
}

/// Keeps the strongest few of many entries. Ties go by id, so that batching does not matter.
class Shortlist {
 public:
  explicit Shortlist(std::size_t size) : size_(size) {}

  void offer(const Entry& entry) {
    if (heap_.size() == size_ && (heap_.empty() || !precedes(entry, heap_.front()))) return;
    heap_.push_back(entry);
    std::ranges::push_heap(heap_, precedes);
    if (heap_.size() <= size_) return;
    std::ranges::pop_heap(heap_, precedes);
    heap_.pop_back();
  }

  std::vector<Entry> take() {
    std::ranges::sort_heap(heap_, precedes);
    return std::move(heap_);
  }

 private:
  static bool precedes(const Entry& a, const Entry& b) {
    return std::tie(b.peak_cm_s2, a.record_id) < std::tie(a.peak_cm_s2, b.record_id);
  }

  std::size_t size_;
  std::vector<Entry> heap_;
};

/// One common fault must not crowd out the others, so each kind of doubt has its own shortlist.
class DoubtLists {
 public:
  explicit DoubtLists(std::size_t size) : size_(size) {}

  void offer(const Entry& entry) {
    constexpr std::size_t most_kinds = 24;
    const bool own_list = lists_.size() < most_kinds || lists_.contains(entry.doubt_kind);
    lists_.try_emplace(own_list ? entry.doubt_kind : "", size_).first->second.offer(entry);
  }

  std::vector<Entry> take() {
    std::vector<std::pair<std::size_t, Entry>> turns;
    for (auto& [kind, list] : lists_) {
      std::size_t turn = 0;
      for (Entry& entry : list.take()) turns.emplace_back(turn++, std::move(entry));
    }
    std::ranges::stable_sort(
        turns, {}, [](const auto& turn) { return std::pair(turn.first, -turn.second.doubt); });
    std::vector<Entry> entries;
    for (auto& [turn, entry] : turns) {
      if (entries.size() < size_) entries.push_back(std::move(entry));
    }
    return entries;
  }

 private:
  std::size_t size_;
  std::map<std::string, Shortlist> lists_;
};

std::size_t batch_number(const store::Run& run, const store::ResultFile& file) {
  const std::vector<std::string>& hashes = run.plan().batch_hashes;
  return std::ranges::find(hashes, file.provenance().batch_hash) - hashes.begin();
}

bool any_matches(tables::Selector& selector, std::span<const ChannelInfo> channels,
                 const RecordResult& result) {
  for (std::size_t i = 0; i < channels.size(); ++i) {
    if (selector.matches(channels[i], &result.channels[i])) return true;
  }
  return false;
}

}  // namespace

std::vector<std::string> entry_columns() {
  return {"Channel",     "Status",     "Mag.",     "Dist. (km)", "High-pass (Hz)", "Low-pass (Hz)",
          "PGA (cm/s²)", "PGV (cm/s)", "PGD (cm)", "Flags",      "Reason"};
}

Survey survey_run(const store::Run& run, tables::Selector& selector, bool has_where,
                  std::size_t listed, const Control& control) {
  Survey survey;
  tables::Tally tally(run.axes());
  Shortlist strongest(listed);
  Shortlist chosen(listed);
  DoubtLists doubtful(listed);
  std::size_t visited = 0;
  survey.problems = run.for_each([&](store::ResultFile& file) {
    stop_if_asked(control);
    const std::size_t batch = batch_number(run, file);
    store::Catalogue& catalogue = file.catalogue();
    for (ChannelInfo& channel : catalogue.channels) selector.fill(channel);
    for (std::size_t record = 0; record < catalogue.records(); ++record) {
      const auto channels = catalogue.record(record);
      const RecordResult& result = file.scalars(record);
      tally.add(channels, result);
      for (const ChannelResult& channel : result.channels) count_channel(survey, channel);
      locate_record(survey, channels, result);
      Entry entry = entry_of(channels, result);
      entry.batch = batch;
      entry.record = record;
      strongest.offer(entry);
      if (entry.doubt > 0) doubtful.offer(entry);
      if (!has_where || !any_matches(selector, channels, result)) continue;
      ++survey.matching_records;
      chosen.offer(entry);
    }
    if (control.progress) control.progress({"report", "batches", ++visited, run.batches()});
  });
  survey.totals = tally.summary();
  survey.strongest = strongest.take();
  survey.doubtful = doubtful.take();
  survey.chosen = chosen.take();
  return survey;
}

}  // namespace shakemill::html
