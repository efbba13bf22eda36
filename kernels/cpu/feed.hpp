#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernels/cpu/correct.hpp"

namespace shakemill::kernels::cpu {

/// How often a running oscillator is asked whether it may stop.
inline constexpr std::size_t stretch_steps = 512;

/// The oscillators' input at one number of substeps, over a channel's response window.
struct Feed {
  /// The largest value and the largest change per step, from the start of a stretch to the end.
  struct Ahead {
    float value;
    float change;
  };

  std::size_t substeps = 0;
  std::size_t steps = 0;  ///< There is one value more.
  AlignedVector<float> buffer;
  std::vector<Ahead> ahead;  ///< One per stretch.

  [[nodiscard]] const float* values() const;
};

/// Fills one feed per entry of `substeps`, which ascend. When band-limited, they must include every
/// power of two from 2 up to the last.
void make_feeds(const Corrected& corrected, const RecordPlan& record, const ChannelPlan& channel,
                std::span<const std::size_t> substeps, Scratch& scratch, std::vector<Feed>& feeds);

}  // namespace shakemill::kernels::cpu
