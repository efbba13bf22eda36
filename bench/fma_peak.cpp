#include "bench/fma_peak.hpp"

#include <array>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bench/fma_peak.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace shakemill::bench::HWY_NAMESPACE {

float multiply_add(std::size_t count, float factor) {
  namespace hn = hwy::HWY_NAMESPACE;
  const hn::CappedTag<float, 16> d;
  constexpr std::size_t chains = 12;  // More than the units' depth, so that none waits.
  const auto by = hn::Set(d, factor);
  std::array<hn::Vec<decltype(d)>, chains> sums;
  for (std::size_t j = 0; j < chains; ++j) sums[j] = hn::Set(d, static_cast<float>(j));
  for (std::size_t done = 0; done < count; done += chains * hn::Lanes(d)) {
    for (auto& sum : sums) sum = hn::MulAdd(sum, by, by);
  }
  auto total = hn::Zero(d);
  for (const auto& sum : sums) total = hn::Add(total, sum);
  return hn::GetLane(total);
}

}  // namespace shakemill::bench::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shakemill::bench {

HWY_EXPORT(multiply_add);

float multiply_add(std::size_t count, float factor) {
  return HWY_DYNAMIC_DISPATCH(multiply_add)(count, factor);
}

}  // namespace shakemill::bench
#endif
