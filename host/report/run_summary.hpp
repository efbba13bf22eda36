#pragma once

#include <string>

#include "host/report/survey.hpp"

namespace shakemill::html {

/// The counts and the figures of a whole run.
std::string run_summary(const Survey& survey);

}  // namespace shakemill::html
