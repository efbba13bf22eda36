#include "kernels/cpu/bin_loops.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/math/windows.hpp"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/bin_loops.cpp"
#include <hwy/foreach_target.h>
#include "kernels/cpu/vectors-inl.hpp"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace shakemill::kernels::cpu::HWY_NAMESPACE {

/// out[k] = map(k, in[k]) for k in [first, last). The compiler vectorises it for this target, so
/// the formulas stay the scalar ones that the GPU uses too.
template <typename Map>
HWY_INLINE void map_bins(const Bin* in, Bin* out, int first, int last, Map map) {
  const auto* from = reinterpret_cast<const float*>(in);
  auto* to = reinterpret_cast<float*>(out);
#pragma omp simd
  for (int k = first; k < last; ++k) {
    const std::ptrdiff_t at = 2 * static_cast<std::ptrdiff_t>(k);
    const math::Complex mapped = map(static_cast<float>(k), math::Complex{from[at], from[at + 1]});
    to[at] = mapped.re;
    to[at + 1] = mapped.im;
  }
}

void apply_edge(const math::BinEdge& given, std::span<const Bin> in, Bin* out) {
  const math::BinEdge edge = given;
  const int count = static_cast<int>(in.size());
  const auto any_shape = [edge](float bin, math::Complex value)
                             HWY_ATTR { return value * math::zero_phase_gain(edge, bin); };
  if (edge.shape == Edge::Shape::butterworth && edge.warp > 0) {
    map_bins(in.data(), out, 0, count, any_shape);
  } else if (edge.shape == Edge::Shape::butterworth) {
    // Far enough above a high-pass corner, the gain is 1 to the last bit.
    const float flat_bin = edge.corner * std::exp2(13.0F / static_cast<float>(edge.order)) + 1;
    const int last =
        edge.highpass && flat_bin < static_cast<float>(count) ? static_cast<int>(flat_bin) : count;
    map_bins(in.data(), out, 0, last, [edge](float bin, math::Complex value) HWY_ATTR {
      const float ratio = (edge.highpass ? edge.corner : bin) / (edge.highpass ? bin : edge.corner);
      return value * math::butterworth_gain(ratio, edge.order, edge.passes);
    });
    if (out != in.data()) std::copy(in.begin() + last, in.end(), out + last);
  } else {
    // A ramp leaves the bins of its pass band as they are.
    if (out != in.data()) std::ranges::copy(in, out);
    if (edge.shape == Edge::Shape::none) return;
    const float pass_bin = edge.stop_bin + 1 / edge.per_width;
    const auto within = [count](float bin) {
      return static_cast<int>(std::clamp<float>(bin, 0, count));
    };
    map_bins(out, out, edge.highpass ? 0 : within(pass_bin - 2),
             edge.highpass ? within(pass_bin + 3) : count, any_shape);
  }
}

void apply_transfer(const math::BinTransfer& given, std::span<Bin> bins) {
  const math::BinTransfer transfer = given;
  const int count = static_cast<int>(bins.size());
  if (transfer.causal || transfer.poles > 0 || transfer.delay_radians != 0) {
    map_bins(bins.data(), bins.data(), 0, count,
             [&transfer](float bin, math::Complex value)
                 HWY_ATTR { return value * math::transfer_at(transfer, bin); });
    return;
  }
  HWY_NAMESPACE::apply_edge(transfer.highpass, bins, bins.data());
  HWY_NAMESPACE::apply_edge(transfer.lowpass, bins, bins.data());
  if (transfer.per_pendulum_bin == 0) return;
  map_bins(bins.data(), bins.data(), 0, count,
           [&transfer](float bin, math::Complex value)
               HWY_ATTR { return value * math::pendulum_correction(transfer, bin); });
}

void integrate_bins(std::span<const Bin> in, int integrations, float scale, Bin* out) {
  const int count = static_cast<int>(in.size());
  if (integrations == 0) {
    map_bins(in.data(), out, 0, count,
             [scale](float /*bin*/, math::Complex value) HWY_ATTR { return value * scale; });
    return;
  }
  if (integrations == 1) {
    map_bins(in.data(), out, 1, count, [scale](float bin, math::Complex value) HWY_ATTR {
      return math::Complex{value.im, -value.re} * (scale / bin);
    });
  } else {
    map_bins(in.data(), out, 1, count, [scale](float bin, math::Complex value) HWY_ATTR {
      return value * (-scale / (bin * bin));
    });
  }
  out[0] = 0;
}

void boost_bins(std::span<const Bin> in, std::size_t length, float scale, Bin* out) {
  const float cycles_per_bin = 1 / static_cast<float>(length);
  map_bins(in.data(), out, 0, static_cast<int>(in.size()),
           [=](float bin, math::Complex value) HWY_ATTR {
             return value * (scale * math::straight_line_boost(bin * cycles_per_bin));
           });
}

void bin_amplitudes(std::span<const Bin> bins, float* HWY_RESTRICT amplitudes) {
  const auto* parts = reinterpret_cast<const float*>(bins.data());
  const std::size_t count = bins.size();
  for (std::size_t k = 0; k < count; ++k) {
    amplitudes[k] = sqrtf(math::squared_modulus({parts[2 * k], parts[2 * k + 1]}));
  }
}

void combine_amplitudes(std::span<float> first, const float* HWY_RESTRICT second) {
  float* combined = first.data();
  const std::size_t count = first.size();
  for (std::size_t k = 0; k < count; ++k) {
    combined[k] = sqrtf(0.5F * math::squared_modulus({combined[k], second[k]}));
  }
}

float weighted_sum(std::span<const float> weights, const float* amplitudes) {
  const Floats d;
  // Short runs, added up in double, keep a band of a million bins as exact as a narrow one.
  constexpr std::size_t run = 1024;
  double sum = 0;
  for (std::size_t first = 0; first < weights.size(); first += run) {
    const std::size_t last = std::min(weights.size(), first + run);
    Vector part = hn::Zero(d);
    for (std::size_t k = first; k < last; k += hn::Lanes(d)) {
      part = hn::MulAdd(hn::Load(d, weights.data() + k), hn::Load(d, amplitudes + k), part);
    }
    sum += total(part);
  }
  return static_cast<float>(sum);
}

}  // namespace shakemill::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shakemill::kernels::cpu {

HWY_EXPORT(apply_edge);
HWY_EXPORT(apply_transfer);
HWY_EXPORT(integrate_bins);
HWY_EXPORT(boost_bins);
HWY_EXPORT(bin_amplitudes);
HWY_EXPORT(combine_amplitudes);
HWY_EXPORT(weighted_sum);

void apply_edge(const math::BinEdge& edge, std::span<const Bin> in, Bin* out) {
  HWY_DYNAMIC_DISPATCH(apply_edge)(edge, in, out);
}

void apply_transfer(const math::BinTransfer& transfer, std::span<Bin> bins) {
  HWY_DYNAMIC_DISPATCH(apply_transfer)(transfer, bins);
}

void integrate_bins(std::span<const Bin> in, int integrations, float scale, Bin* out) {
  HWY_DYNAMIC_DISPATCH(integrate_bins)(in, integrations, scale, out);
}

void boost_bins(std::span<const Bin> in, std::size_t length, float scale, Bin* out) {
  HWY_DYNAMIC_DISPATCH(boost_bins)(in, length, scale, out);
}

void bin_amplitudes(std::span<const Bin> bins, float* amplitudes) {
  HWY_DYNAMIC_DISPATCH(bin_amplitudes)(bins, amplitudes);
}

void combine_amplitudes(std::span<float> first, const float* second) {
  HWY_DYNAMIC_DISPATCH(combine_amplitudes)(first, second);
}

float weighted_sum(std::span<const float> weights, const float* amplitudes) {
  return HWY_DYNAMIC_DISPATCH(weighted_sum)(weights, amplitudes);
}

}  // namespace shakemill::kernels::cpu
#endif
