#include "host/tables/changes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "host/tables/components.hpp"
#include "host/tables/tally.hpp"

namespace shakemill::tables {
namespace {

constexpr std::array peak_names{"pga_cm_s2", "pgv_cm_s", "pgd_cm"};

double common_damping(const Axes& first, const Axes& second) {
  std::vector<double> common = first.dampings;
  std::erase_if(common, [&](double damping) { return !position_of(damping, second.dampings); });
  return standard_damping(common);
}

std::vector<double> compared_values(const ChannelResult& result, const Axes& axes,
                                    std::span<const double> dampings) {
  const Measures& peaks = result.measures;
  std::vector<double> values{peaks.pga_cm_s2, peaks.pgv_cm_s, peaks.pgd_cm};
  for (const double damping : dampings) {
    std::size_t i = *position_of(damping, axes.dampings) * axes.periods_s.size();
    for (const double period_s : axes.periods_s) {
      values.push_back(
          pseudo_acceleration_cm_s2(result.spectra.sd_cm.at(i++), period_s, peaks.pga_cm_s2));
    }
  }
  return values;
}

/// At least 1, so that a halving counts as much as a doubling.
double change_factor(double baseline, double value) {
  const bool changed = baseline != value && !std::isnan(baseline + value);
  return changed ? std::max(value / baseline, baseline / value) : 1;
}

double change_factor(const ChangedRecord& record) {
  return change_factor(record.baseline, record.value);
}

}  // namespace

Baseline::Baseline(Axes axes, const std::vector<store::Run>& others) : axes_(std::move(axes)) {
  for (const store::Run& other : others) {
    const double damping = common_damping(axes_, other.axes());
    if (!std::isnan(damping) && !position_of(damping, dampings_)) dampings_.push_back(damping);
  }
}

void Baseline::add(const SelectedRecord& record) {
  records_.put(record.id(), std::array{is_kept(record.result) ? 1.0 : 0.0});
  for (std::size_t i = 0; i < record.channels.size(); ++i) {
    const ChannelResult& result = record.result.channels[i];
    if (result.status != Status::ok) continue;
    channels_.put(record.channels[i].channel_id, compared_values(result, axes_, dampings_));
  }
}

ChangeTally::ChangeTally(Baseline& baseline, const Axes& axes, std::size_t most_changed)
    : baseline_(baseline), axes_(axes), room_(most_changed) {
  const std::size_t peaks = peak_names.size();
  for (std::size_t i = 0; i < peaks; ++i) quantities_.push_back({peak_names.at(i), missing, i, i});
  changes_.damping = common_damping(baseline.axes_, axes);
  if (std::isnan(changes_.damping)) return;

  dampings_ = {changes_.damping};
  const std::vector<double>& periods_s = baseline.axes_.periods_s;
  const std::size_t first =
      peaks + *position_of(changes_.damping, baseline.dampings_) * periods_s.size();
  for (std::size_t p = 0; p < periods_s.size(); ++p) {
    if (const auto own = position_of(periods_s[p], axes.periods_s)) {
      quantities_.push_back({"psa_cm_s2", periods_s[p], first + p, peaks + *own});
    }
  }
}

void ChangeTally::add(const SelectedRecord& record) {
  const auto before = baseline_.records_.get(record.id());
  if (!before) return;
  ++changes_.shared_records;
  const bool kept = is_kept(record.result);
  if (kept != (before->front() != 0)) ++(kept ? changes_.newly_kept : changes_.newly_lost);

  ChangedRecord largest{.record_id = record.id()};
  for (std::size_t i = 0; i < record.channels.size(); ++i) {
    const ChannelResult& result = record.result.channels[i];
    if (result.status == Status::ok) add_channel(record.channels[i], result, largest);
  }
  if (change_factor(largest) > 1) rank(std::move(largest));
}

void ChangeTally::add_channel(const ChannelInfo& channel, const ChannelResult& result,
                              ChangedRecord& largest) {
  const auto before = baseline_.channels_.get(channel.channel_id);
  if (!before) return;
  const std::vector<double> after = compared_values(result, axes_, dampings_);
  for (Quantity& quantity : quantities_) {
    const double baseline = (*before)[quantity.in_baseline];
    const double value = after[quantity.in_run];
    const double percent = value == baseline ? 0 : 100 * (value / baseline - 1);
    quantity.percent.add(percent);
    if (change_factor(baseline, value) > change_factor(largest)) {
      largest = {channel.record_id,
                 channel.channel_id,
                 quantity.name,
                 quantity.period_s,
                 baseline,
                 value,
                 percent};
    }
  }
}

void ChangeTally::rank(ChangedRecord record) {
  const auto key = [](const ChangedRecord& each) {
    return std::pair(-change_factor(each), std::string_view(each.record_id));
  };
  const auto place = std::ranges::upper_bound(most_changed_, key(record), {}, key);
  most_changed_.insert(place, std::move(record));
  if (most_changed_.size() > room_) most_changed_.pop_back();
}

Changes ChangeTally::changes() {
  Changes changes = changes_;
  changes.pga_percent = quantities_[0].percent.spread();
  changes.pgv_percent = quantities_[1].percent.spread();
  changes.pgd_percent = quantities_[2].percent.spread();
  for (Quantity& quantity : std::span(quantities_).subspan(peak_names.size())) {
    changes.periods_s.push_back(quantity.period_s);
    changes.psa_percent.push_back(quantity.percent.spread());
  }
  return changes;
}

}  // namespace shakemill::tables
