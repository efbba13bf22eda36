#include "host/tables/percentiles.hpp"

#include <algorithm>
#include <cmath>

namespace shakemill::tables {
namespace {

constexpr std::size_t most_exact_values = 4096;
// The bins reach from 1e-5 to 1e7 on either side of a middle one, which stands for zero.
constexpr double least_binned = 1e-5;
constexpr double bin_log_width = 0.00199;
constexpr int bins_per_side = 13'900;

std::size_t bin_of(double value) {
  if (std::abs(value) < least_binned) return bins_per_side;
  const double steps = std::log(std::abs(value) / least_binned) / bin_log_width;
  const int offset = std::min(static_cast<int>(steps) + 1, bins_per_side);
  return bins_per_side + (value < 0 ? -offset : offset);
}

double middle_of(std::size_t bin) {
  const int offset = static_cast<int>(bin) - bins_per_side;
  if (offset == 0) return 0;
  return std::copysign(least_binned * std::exp((std::abs(offset) - 0.5) * bin_log_width), offset);
}

}  // namespace

void Percentiles::add(double value) {
  if (!std::isfinite(value)) return;
  min_ = std::fmin(min_, value);
  max_ = std::fmax(max_, value);
  if (++count_ <= most_exact_values) {
    values_.push_back(value);
    return;
  }
  if (bins_.empty()) {
    bins_.resize(2 * bins_per_side + 1);
    for (const double early : values_) ++bins_[bin_of(early)];
    values_ = std::vector<double>();
  }
  ++bins_[bin_of(value)];
}

double Percentiles::at_rank(std::size_t rank) const {
  if (bins_.empty()) return values_[rank];
  std::size_t bin = 0;
  for (std::size_t seen = bins_[0]; seen <= rank;) seen += bins_[++bin];
  return std::clamp(middle_of(bin), min_, max_);
}

Spread Percentiles::spread() {
  if (count_ == 0) return {};
  std::ranges::sort(values_);
  const auto percentile = [&](double fraction) {
    const double rank = fraction * static_cast<double>(count_ - 1);
    const auto below = static_cast<std::size_t>(rank);
    return std::lerp(at_rank(below), at_rank(std::min(below + 1, count_ - 1)),
                     rank - std::floor(rank));
  };
  return {count_, min_, percentile(0.16), percentile(0.5), percentile(0.84), max_};
}

}  // namespace shakemill::tables
