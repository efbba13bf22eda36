#include "kernels/cuda/series_measures.hpp"

#include <bit>
#include <limits>

namespace shakemill::kernels::cuda {
namespace {

/// Velocity, displacement, and the tail of each.
constexpr std::size_t other_rows_per_channel = 4;

Peak peak_from(PeakKey key, Window window) {
  const auto column = ~static_cast<std::uint32_t>(key);
  return {std::bit_cast<float>(static_cast<std::uint32_t>(key >> 32U)),
          static_cast<double>(window.first + column)};
}

DeviceSpan<const float> tail_of(DeviceSpan<const float> series, const ChannelPlan& plan) {
  if (plan.tail.count == 0) return {};
  return series.subspan(to_index(plan.tail.first - plan.series.first), to_index(plan.tail.count));
}

/// Rows whose sums lie end to end.
class IntegralLayout {
 public:
  void add(const DeviceChannel& channel, std::size_t peak) {
    rows_.push_back({.acc = channel.acc,
                     .acc_low = channel.acc_low,
                     .peak = to_index(peak),
                     .first_sum = to_index(sums_),
                     .dt_s = static_cast<float>(channel.record->output_dt_s),
                     .vel = channel.vel,
                     .dis = channel.dis});
    sums_ += channel.acc.size;
  }

  [[nodiscard]] IntegralRows upload(Lane& lane, DeviceSpan<const PeakKey> peaks) const {
    return {lane.upload(rows_), peaks, longest(rows_, &IntegralRow::acc)};
  }

  [[nodiscard]] std::size_t sums() const { return sums_; }

 private:
  std::vector<IntegralRow> rows_;
  std::size_t sums_ = 0;
};

void fill_intensities(const Intensities& found, const DeviceChannel& channel,
                      ChannelMotion& motion) {
  const double dt_s = channel.record->output_dt_s;
  motion.acc_squared_cm2_s3 = dt_s * found.squared * found.unit_cm_s2 * found.unit_cm_s2;
  motion.cav_cm_s = dt_s * found.absolute_cm_s2;
  motion.cav5_cm_s = dt_s * found.absolute_over_threshold_cm_s2;
  motion.bracketed_samples = found.bracketed_samples;
  for (int level = 0; level < husid_levels; ++level) {
    const auto before = static_cast<double>(channel.plan->series.first + found.husid_before[level]);
    motion.husid_positions.at(level) = found.squared > 0 ? before + found.husid_along[level]
                                                         : std::numeric_limits<double>::quiet_NaN();
  }
}

}  // namespace

void SeriesMeasures::add(const DeviceChannel& channel, ChannelMotion& result) {
  entries_.push_back({channel, &result});
}

void SeriesMeasures::enqueue() {
  const Arena::Scope scratch(lane_.arena());
  std::vector<DeviceSpan<const float>> acc_rows;
  std::vector<DeviceSpan<const float>> other_rows;
  for (const Entry& entry : entries_) {
    const DeviceChannel& channel = entry.channel;
    acc_rows.push_back(channel.acc);
    other_rows.insert(other_rows.end(),
                      {channel.vel, channel.dis, tail_of(channel.vel, *channel.plan),
                       tail_of(channel.dis, *channel.plan)});
  }
  const DeviceSpan<PeakKey> acc_peaks = lane_.take<PeakKey>(acc_rows.size());
  const DeviceSpan<PeakKey> other_peaks = lane_.take<PeakKey>(other_rows.size());

  find_peaks(acc_rows, acc_peaks);  // First, as they scale the integrals.
  integrate(acc_peaks);
  find_intensities(acc_peaks);
  find_peaks(other_rows, other_peaks);
  lane_.download(acc_peaks, acc_peaks_);
  lane_.download(other_peaks, other_peaks_);
}

void SeriesMeasures::download_series() {
  for (const auto& [channel, result] : entries_) {
    if (!channel.record->return_series) continue;
    lane_.download(channel.acc, result->acc_series);
    lane_.download(channel.vel, result->vel_series);
    lane_.download(channel.dis, result->dis_series);
  }
}

void SeriesMeasures::deliver() const {
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    const ChannelPlan& plan = *entries_[i].channel.plan;
    const auto others = std::span(other_peaks_).subspan(i * other_rows_per_channel);
    ChannelMotion& motion = *entries_[i].result;
    motion.acc_cm_s2 = peak_from(acc_peaks_[i], plan.series);
    motion.vel_cm_s = peak_from(others[0], plan.series);
    motion.dis_cm = peak_from(others[1], plan.series);
    motion.tail_vel_cm_s = peak_from(others[2], plan.tail).value;
    motion.tail_dis_cm = peak_from(others[3], plan.tail).value;
    fill_intensities(intensities_[i], entries_[i].channel, motion);
  }
}

void SeriesMeasures::find_peaks(const std::vector<DeviceSpan<const float>>& rows,
                                DeviceSpan<PeakKey> peaks) {
  std::vector<PeakTile> tiles;
  for (int row = 0; row < peaks.size; ++row) {
    for (int first = 0; first < std::max(rows[row].size, 1); first += PeakTile::columns) {
      tiles.push_back({row, first});
    }
  }
  const Arena::Scope scratch(lane_.arena());
  find_row_peaks(lane_.upload(rows), lane_.upload(tiles), peaks, lane_.arena(), lane_.stream());
}

void SeriesMeasures::integrate(DeviceSpan<const PeakKey> acc_peaks) {
  IntegralLayout layout;
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    const DeviceChannel& channel = entries_[i].channel;
    if (channel.plan->integration == Integration::trapezoid) layout.add(channel, i);
  }
  const Arena::Scope scratch(lane_.arena());
  const IntegralRows rows = layout.upload(lane_, acc_peaks);
  const DeviceSpan<WideSum> once = lane_.take<WideSum>(layout.sums());
  const DeviceSpan<WideSum> twice = lane_.take<WideSum>(layout.sums());
  lay_acceleration_areas(rows, once, lane_.stream());
  accumulate(once, lane_.arena(), lane_.stream());
  keep_velocities(rows, once, twice, lane_.stream());
  accumulate(twice, lane_.arena(), lane_.stream());
  keep_displacements(rows, twice, lane_.stream());
}

void SeriesMeasures::find_intensities(DeviceSpan<const PeakKey> acc_peaks) {
  IntegralLayout layout;
  for (std::size_t i = 0; i < entries_.size(); ++i) layout.add(entries_[i].channel, i);
  const Arena::Scope scratch(lane_.arena());
  const IntegralRows rows = layout.upload(lane_, acc_peaks);
  const DeviceSpan<WideSum> husid = lane_.take<WideSum>(layout.sums());
  const DeviceSpan<Intensities> results = lane_.take<Intensities>(entries_.size());
  lay_squared_areas(rows, husid, lane_.stream());
  accumulate(husid, lane_.arena(), lane_.stream());
  measure_intensities(rows, husid, results, lane_.stream());
  lane_.download(results, intensities_);
}

}  // namespace shakemill::kernels::cuda
