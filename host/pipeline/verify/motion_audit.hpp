#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "host/pipeline/verify/audit.hpp"
#include "kernels/motion.hpp"
#include "kernels/plan.hpp"

namespace shakemill::pipeline {

/// The largest difference over the reference's peak. Both must be missing in the same places.
void audit_spectrum(std::string_view quantity, std::string_view channel_id,
                    const std::vector<double>& found, const std::vector<double>& expected,
                    Ledger& ledger);

/// `expected` must hold its series, which settle ties, even where `found` does not.
void audit_motion(std::span<const kernels::Trace> traces, const kernels::RecordPlan& plan,
                  const kernels::RecordMotion& found, const kernels::RecordMotion& expected,
                  Ledger& ledger);

}  // namespace shakemill::pipeline
