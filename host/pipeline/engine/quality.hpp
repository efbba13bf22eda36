#pragma once

// Quality flags. They only describe; the recipe's `quality.reject` decides what follows.

#include <string>
#include <vector>

#include "host/pipeline/engine/waveform.hpp"
#include "kernels/motion.hpp"
#include "shakemill/recipe.hpp"

namespace shakemill::pipeline {

bool is_clipped(const Waveform& waveform, const Instrument& instrument);

bool has_spike(const Waveform& waveform);

/// Constant, or far weaker than the record's other horizontal, which may be null.
bool is_dead(const Waveform& waveform, const Waveform* other_horizontal);

bool drifts_at_tail(const kernels::ChannelMotion& motion);

/// The reason for rejecting a channel with these flags, or nothing.
std::string rejection_by_flags(const Recipe& recipe, const std::vector<std::string>& flags);

}  // namespace shakemill::pipeline
