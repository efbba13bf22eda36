#pragma once

#include <array>
#include <span>
#include <vector>

#include "kernels/cpu/feed.hpp"
#include "kernels/cpu/lane_bank.hpp"
#include "shakemill/result.hpp"

namespace shakemill::kernels::cpu {

/// RotD of two series of one length.
RotD rotate_series(std::span<const float> first, std::span<const float> second);

/// RotD of the displacement of a group's RotD oscillators, written to their places in `sd_cm`. Only
/// the chunks of the two logs that can hold a peak are run again.
void rotate_responses(const LaneGroup& group, std::array<const Feed*, 2> feeds,
                      std::array<std::span<const Checkpoint>, 2> logs, std::vector<RotD>& sd_cm);

}  // namespace shakemill::kernels::cpu
