#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/formats/text/lines.hpp"

namespace shakemill::formats {

/// Takes one row of a CSV file, as trimmed cells without their quotes; there is at least one. A
/// quoted cell may span lines. Empty if a quote is never closed.
std::optional<std::vector<std::string>> take_cells(Lines& lines, char delimiter);

}  // namespace shakemill::formats
