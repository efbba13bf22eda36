#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/report/plot.hpp"
#include "shakemill/compare.hpp"

namespace shakemill::html {

/// Usable records against period, a curve for each case. Empty if no case has periods.
std::string usable_records_figure(std::span<const CaseSummary> cases, Size size);

/// Records kept and lost, corners, and the ratios of each case to the first.
std::string comparison_tables(const Comparison& comparison);

/// PSA over the first case's, against period.
std::string ratio_figures(const Comparison& comparison);

}  // namespace shakemill::html
