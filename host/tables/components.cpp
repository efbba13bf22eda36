#include "host/tables/components.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace shakemill::tables {
namespace {

std::vector<double> geometric_means(const std::vector<double>& first,
                                    const std::vector<double>& second) {
  std::vector<double> means(std::min(first.size(), second.size()));
  for (std::size_t i = 0; i < means.size(); ++i) means[i] = geometric_mean(first[i], second[i]);
  return means;
}

/// What all of a pair's combinations have in common.
ChannelResult shared_by(const ChannelResult& first, const ChannelResult& second) {
  ChannelResult shared;
  const UsableRange usable = UsableRange(first.corners).narrow(second.corners);
  shared.corners.highpass_hz = std::fmax(first.corners.highpass_hz, second.corners.highpass_hz);
  shared.corners.lowpass_hz = std::fmin(first.corners.lowpass_hz, second.corners.lowpass_hz);
  shared.corners.usable_min_period_s = usable.min_period_s;
  shared.corners.usable_max_period_s = usable.max_period_s;
  shared.flags = first.flags;
  for (const std::string& flag : second.flags) {
    if (std::ranges::count(shared.flags, flag) == 0) shared.flags.push_back(flag);
  }
  return shared;
}

ChannelResult geomean_of(const ChannelResult& first, const ChannelResult& second) {
  ChannelResult mean = shared_by(first, second);
  for (const auto measure :
       {&Measures::pga_cm_s2, &Measures::pgv_cm_s, &Measures::pgd_cm, &Measures::arias_m_s,
        &Measures::cav_cm_s, &Measures::cav5_cm_s, &Measures::d5_75_s, &Measures::d5_95_s,
        &Measures::bracketed_s, &Measures::housner_cm}) {
    mean.measures.*measure = geometric_mean(first.measures.*measure, second.measures.*measure);
  }
  for (const auto values :
       {&ResponseSpectra::sd_cm, &ResponseSpectra::sv_cm_s, &ResponseSpectra::sa_cm_s2}) {
    mean.spectra.*values = geometric_means(first.spectra.*values, second.spectra.*values);
  }
  return mean;
}

ChannelResult rotd_of(const RecordResult& record, double RotD::* percentile) {
  const PairResult& pair = *record.pair;
  ChannelResult rotd = shared_by(record.channels[pair.first], record.channels[pair.second]);
  rotd.measures.pga_cm_s2 = pair.pga_cm_s2.*percentile;
  rotd.measures.pgv_cm_s = pair.pgv_cm_s.*percentile;
  rotd.measures.pgd_cm = pair.pgd_cm.*percentile;
  for (const RotD& sd : pair.sd_cm) rotd.spectra.sd_cm.push_back(sd.*percentile);
  return rotd;
}

/// The channel that stands for the horizontals, unless the selection left one of them out.
std::optional<std::size_t> leading_horizontal(const SelectedRecord& record) {
  if (record.result.pair) {
    return record.gives_pair() ? std::optional(record.result.pair->first) : std::nullopt;
  }
  std::optional<std::size_t> leading;
  for (std::size_t i = 0; i < record.channels.size(); ++i) {
    if (record.channels[i].direction != Direction::horizontal) continue;
    if (!record.selected[i]) return std::nullopt;
    if (!leading) leading = i;
  }
  return leading.value_or(0);
}

void add_combinations(std::vector<Component>& components, const RecordResult& record,
                      std::size_t channel, const Axes& axes) {
  const auto add = [&](Component component, bool present, const auto& compute) {
    component.present = present;
    if (present) {
      component.result = compute();
    } else {
      component.result.reason = record.pair_reason;
    }
    components.push_back(std::move(component));
  };
  const auto& pair = record.pair;
  add({.name = "geomean",
       .kind = Component::Kind::geomean,
       .channel = channel,
       .dampings = axes.dampings},
      pair.has_value(),
      [&] { return geomean_of(record.channels[pair->first], record.channels[pair->second]); });
  if (axes.rotd_dampings.empty()) return;

  const bool rotated = pair && (!pair->sd_cm.empty() || !std::isnan(pair->pga_cm_s2.rotd50));
  constexpr std::array percentiles{std::pair{0, &RotD::rotd0}, std::pair{50, &RotD::rotd50},
                                   std::pair{100, &RotD::rotd100}};
  for (const auto& percentile : percentiles) {
    add({.name = "rotd" + std::to_string(percentile.first),
         .kind = Component::Kind::rotd,
         .channel = channel,
         .percentile = percentile.first,
         .dampings = axes.rotd_dampings},
        rotated, [&] { return rotd_of(record, percentile.second); });
  }
}

}  // namespace

std::optional<std::size_t> position_of(double value, std::span<const double> axis) {
  const auto found =
      std::ranges::find_if(axis, [&](double x) { return std::abs(x - value) <= 1e-7 * value; });
  if (found == axis.end()) return std::nullopt;
  return found - axis.begin();
}

double standard_damping(std::span<const double> dampings) {
  if (dampings.empty()) return missing;
  return *std::ranges::min_element(dampings, {}, [](double x) { return std::abs(x - 0.05); });
}

std::optional<std::size_t> Component::first_value(double damping, const Axes& axes) const {
  const auto row = position_of(damping, dampings);
  if (!row || result.spectra.sd_cm.empty()) return std::nullopt;
  return *row * axes.periods_s.size();
}

std::vector<Component> components_of(const SelectedRecord& record, const Axes& axes) {
  std::vector<Component> components;
  for (std::size_t i = 0; i < record.channels.size(); ++i) {
    if (!record.selected[i]) continue;
    components.push_back({.name = record.channels[i].channel_id,
                          .channel = i,
                          .result = record.result.channels[i],
                          .dampings = axes.dampings});
  }
  if (const auto channel = leading_horizontal(record)) {
    add_combinations(components, record.result, *channel, axes);
  }
  return components;
}

}  // namespace shakemill::tables
