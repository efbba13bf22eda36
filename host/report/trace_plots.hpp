#pragma once

#include <string>

#include "shakemill/record.hpp"
#include "shakemill/result.hpp"

namespace shakemill::html {

/// Acceleration, velocity and displacement, stacked, with the transients and the onset marked.
std::string corrected_traces(const ChannelInfo& channel, const ChannelResult& result);

/// The acceleration as recorded, less its mean, for a channel that has no stored series.
std::string recorded_trace(const Channel& channel, double onset_s);

}  // namespace shakemill::html
