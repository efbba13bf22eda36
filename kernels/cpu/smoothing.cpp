#include "kernels/cpu/smoothing.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/cache.hpp"
#include "shakemill/record.hpp"

namespace shakemill::kernels::cpu {
namespace {

constexpr std::size_t vector_floats = 16;

/// The least stretch of whole, aligned vectors around a band's bins.
Window aligned_around(Window bins) {
  const std::size_t first = bins.first / vector_floats * vector_floats;
  return {first, (bins.end() - first + vector_floats - 1) / vector_floats * vector_floats};
}

std::size_t weight_count(const Smoothing& smoothing) {
  std::size_t count = 0;
  for (const auto& band : smoothing.bands) count += aligned_around(band.bins).count;
  return count;
}

/// All bands' weights in a row, each band's summing to 1.
AlignedVector<float> weights_of(const Smoothing& smoothing) {
  // A bin lies in a dozen bands, so its logarithm and sine are taken once and then only rotated.
  struct Angle {
    double radians, sine, cosine;
  };
  const auto angle_of = [&](double bin) {
    const double radians = smoothing.bandwidth * std::log10(bin);
    return Angle{radians, std::sin(radians), std::cos(radians)};
  };
  std::vector<Angle> bins(1);
  AlignedVector<float> weights(weight_count(smoothing), 0.0F);
  float* next = weights.data();
  for (const auto& band : smoothing.bands) {
    while (bins.size() < band.bins.end())
      bins.push_back(angle_of(static_cast<double>(bins.size())));
    const Window stretch = aligned_around(band.bins);
    const Angle centre = angle_of(band.centre_bin);
    double total = 0;
    for (std::size_t k = band.bins.first; k < band.bins.end(); ++k) {
      const double x = bins[k].radians - centre.radians;
      const double sine = bins[k].sine * centre.cosine - bins[k].cosine * centre.sine;
      const double sinc = std::abs(x) < 1e-5 ? 1 : sine / x;
      total += next[k - stretch.first] = static_cast<float>(sinc * sinc * sinc * sinc);
    }
    const auto share = static_cast<float>(total > 0 ? 1 / total : 0);
    for (float& weight : std::span(next, stretch.count)) weight *= share;
    next += stretch.count;
  }
  return weights;
}

}  // namespace

void take_amplitudes(std::span<const Bin> bins, AlignedVector<float>& amplitudes) {
  amplitudes.resize(bins.size() + vector_floats);
  bin_amplitudes(bins, amplitudes.data());
  std::fill_n(amplitudes.data() + bins.size(), vector_floats, 0.0F);
}

std::vector<double> smooth(const std::shared_ptr<const Smoothing>& smoothing,
                           const AlignedVector<float>& amplitudes, double scale) {
  static Cache<std::shared_ptr<const Smoothing>, AlignedVector<float>> cache(std::size_t{1} << 25U);
  const auto weights =
      cache.get(smoothing, weight_count(*smoothing), [&] { return weights_of(*smoothing); });

  std::vector<double> smoothed;
  smoothed.reserve(smoothing->bands.size());
  const float* next = weights->data();
  for (const auto& band : smoothing->bands) {
    const Window stretch = aligned_around(band.bins);
    smoothed.push_back(
        band.bins.count == 0
            ? missing
            : scale * weighted_sum({next, stretch.count}, amplitudes.data() + stretch.first));
    next += stretch.count;
  }
  return smoothed;
}

}  // namespace shakemill::kernels::cpu
