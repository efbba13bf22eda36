#include "kernels/cpu/rotation_loops.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/rotation_loops.cpp"
#include <hwy/foreach_target.h>
#include "kernels/cpu/vectors-inl.hpp"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace shakemill::kernels::cpu::HWY_NAMESPACE {

HWY_INLINE Vector along(std::size_t direction, Vector first, Vector second) {
  if (direction == 0) return first;
  if (direction == 2) return second;
  return direction == 1 ? hn::Add(second, first) : hn::Sub(second, first);
}

void widen_extremes(std::span<const LaneValues> first, const LaneValues* second,
                    Extremes& extremes) {
  const Floats d;
  std::array<Vector, 4> best_first;
  std::array<Vector, 4> best_second;
  std::array<Vector, 4> best;
  for (std::size_t j = 0; j < 4; ++j) {
    best_first[j] = load(extremes.first[j]);
    best_second[j] = load(extremes.second[j]);
    best[j] = along(j, best_first[j], best_second[j]);
  }
  for (std::size_t i = 0; i < first.size(); ++i) {
    const Vector x1 = load(first[i]);
    const Vector x2 = load(second[i]);
    for (std::size_t j = 0; j < 4; ++j) {
      const Vector reach = along(j, x1, x2);
      const auto further = hn::Gt(hn::Abs(reach), best[j]);
      best_first[j] = hn::IfThenElse(further, x1, best_first[j]);
      best_second[j] = hn::IfThenElse(further, x2, best_second[j]);
      best[j] = raised(best[j], reach);
    }
  }
  for (std::size_t j = 0; j < 4; ++j) {
    const Vector sign = hn::And(along(j, best_first[j], best_second[j]), hn::SignBit(d));
    store(hn::Xor(best_first[j], sign), extremes.first[j]);
    store(hn::Xor(best_second[j], sign), extremes.second[j]);
  }
}

bool octagons_hold(const Octagons& octagons, const LaneValues& first_peak,
                   const LaneValues& second_peak) {
  for (std::size_t j = 0; j < 4; ++j) {
    const Vector reach =
        hn::MulAdd(hn::Abs(load(octagons.normal_first[j])), load(first_peak),
                   hn::Mul(hn::Abs(load(octagons.normal_second[j])), load(second_peak)));
    if (!hn::AllFalse(Floats{}, hn::Gt(reach, load(octagons.reach[j])))) return false;
  }
  return true;
}

void collect_outside(std::span<const LaneValues> first, const LaneValues* second,
                     const Octagons& given, LanePoints& outside) {
  const Floats d;
  const Octagons octagons = given;
  for (std::size_t i = 0; i < first.size(); ++i) {
    const auto beyond_edge = [&](std::size_t j) HWY_ATTR {
      const Vector reach = hn::MulAdd(load(octagons.normal_first[j]), load(first[i]),
                                      hn::Mul(load(octagons.normal_second[j]), load(second[i])));
      return hn::Gt(hn::Abs(reach), load(octagons.reach[j]));
    };
    const auto beyond =
        hn::Or(hn::Or(beyond_edge(0), beyond_edge(1)), hn::Or(beyond_edge(2), beyond_edge(3)));
    if (hn::AllFalse(d, beyond)) continue;
    std::array<std::uint8_t, 8> bytes{};
    hn::StoreMaskBits(d, beyond, bytes.data());
    for (unsigned lanes = bytes[0] + 256U * bytes[1]; lanes != 0; lanes &= lanes - 1) {
      const auto lane = static_cast<std::size_t>(std::countr_zero(lanes));
      outside[lane].push_back({first[i][lane], second[i][lane]});
    }
  }
}

void raise_angle_peaks(std::span<const Point> points, AnglePeaks& peaks) {
  static const auto directions = [] {
    std::array<AnglePeaks, 2> cosine_and_sine{};
    for (std::size_t angle = 0; angle < rotd_angles; ++angle) {
      const double radians = std::numbers::pi * static_cast<double>(angle) / rotd_angles;
      cosine_and_sine[0][angle] = static_cast<float>(std::cos(radians));
      cosine_and_sine[1][angle] = static_cast<float>(std::sin(radians));
    }
    return cosine_and_sine;
  }();
  const Floats d;
  constexpr std::size_t together = 4;
  const std::size_t lanes = hn::Lanes(d);
  for (std::size_t angle = 0; angle < rotd_angles; angle += together * lanes) {
    std::array<Vector, together> peak;
    for (std::size_t j = 0; j < together; ++j)
      peak[j] = hn::Load(d, peaks.data() + angle + j * lanes);
    for (const Point point : points) {
      for (std::size_t j = 0; j < together; ++j) {
        const Vector cosine = hn::Load(d, directions[0].data() + angle + j * lanes);
        const Vector sine = hn::Load(d, directions[1].data() + angle + j * lanes);
        peak[j] = raised(peak[j], hn::MulAdd(cosine, hn::Set(d, point.first),
                                             hn::Mul(sine, hn::Set(d, point.second))));
      }
    }
    for (std::size_t j = 0; j < together; ++j)
      hn::Store(peak[j], d, peaks.data() + angle + j * lanes);
  }
}

}  // namespace shakemill::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shakemill::kernels::cpu {

HWY_EXPORT(widen_extremes);
HWY_EXPORT(octagons_hold);
HWY_EXPORT(collect_outside);
HWY_EXPORT(raise_angle_peaks);

void widen_extremes(std::span<const LaneValues> first, const LaneValues* second,
                    Extremes& extremes) {
  HWY_DYNAMIC_DISPATCH(widen_extremes)(first, second, extremes);
}

bool octagons_hold(const Octagons& octagons, const LaneValues& first_peak,
                   const LaneValues& second_peak) {
  return HWY_DYNAMIC_DISPATCH(octagons_hold)(octagons, first_peak, second_peak);
}

void collect_outside(std::span<const LaneValues> first, const LaneValues* second,
                     const Octagons& octagons, LanePoints& outside) {
  HWY_DYNAMIC_DISPATCH(collect_outside)(first, second, octagons, outside);
}

void raise_angle_peaks(std::span<const Point> points, AnglePeaks& peaks) {
  HWY_DYNAMIC_DISPATCH(raise_angle_peaks)(points, peaks);
}

}  // namespace shakemill::kernels::cpu
#endif
