#pragma once

#include <span>
#include <string>

#include "host/store/sweep_folder.hpp"
#include "shakemill/compare.hpp"

namespace shakemill::html {

/// Records kept, corners and usable records against the value swept. `cases` follow `index`.
std::string sweep_figures(const store::SweepIndex& index, std::span<const CaseSummary> cases);

}  // namespace shakemill::html
