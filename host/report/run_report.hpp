#pragma once

#include <string>

#include "host/store/run.hpp"
#include "shakemill/report.hpp"

namespace shakemill::html {

/// What a report on one run holds below its notices.
std::string run_sections(const store::Run& run, const ReportOptions& options,
                         const Control& control, ReportSummary& summary);

}  // namespace shakemill::html
