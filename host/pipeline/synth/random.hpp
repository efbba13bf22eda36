#pragma once

#include <cstdint>
#include <numbers>

namespace shakemill::pipeline::synthetic {

enum class Stream : std::uint8_t { event, station, record, channel };

/// SplitMix64 (Steele, Lea and Flood 2014). The distributions of <random> differ between standard
/// libraries, so a seed would not name one archive.
class Random {
 public:
  Random(std::uint64_t seed, Stream stream, std::uint64_t index) : state_(seed) {
    state_ = next() + static_cast<std::uint64_t>(stream);
    state_ = next() + index;
    state_ = next();
  }

  double uniform(double low, double high) {
    return low + (high - low) * static_cast<double>(next() >> 11U) * 0x1p-53;
  }

  /// From `low` to `high`, both included.
  int integer(int low, int high) {
    return low + static_cast<int>(next() % static_cast<std::uint64_t>(high - low + 1));
  }

  /// Mean 0, variance 1 and nearly normal: the sum of four uniform numbers cut from one draw.
  double normal() {
    const std::uint64_t bits = next();
    const auto sum = static_cast<std::int64_t>((bits & 0xffffU) + (bits >> 16U & 0xffffU) +
                                               (bits >> 32U & 0xffffU) + (bits >> 48U));
    return static_cast<double>(sum - 2 * 0xffff) * (std::numbers::sqrt3 / 0x10000);
  }

 private:
  std::uint64_t next() {
    std::uint64_t bits = state_ += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31U);
  }

  std::uint64_t state_;
};

}  // namespace shakemill::pipeline::synthetic
