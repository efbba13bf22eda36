#pragma once

#include <span>

#include "shakemill/process.hpp"
#include "shakemill/result.hpp"

namespace shakemill::pipeline::runs {

void count_channels(std::span<const ChannelInfo> channels, const RecordResult& result,
                    ProcessSummary& summary);

/// Adds another batch's or another process's work. The order of the calls makes no difference.
void merge(const ProcessSummary& part, ProcessSummary& whole);

}  // namespace shakemill::pipeline::runs
