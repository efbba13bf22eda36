#pragma once

// The shape of a plain table of numbers, before any meaning is given to its columns.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/formats/text/lines.hpp"
#include "shakemill/record.hpp"

namespace shakemill::formats {

struct Grid {
  std::string header;  ///< Everything above the numbers.
  /// One for each column, with the unit from a row of units in brackets; none if no row names them.
  std::vector<std::string> names;
  std::vector<std::vector<double>> columns;  ///< An empty cell is NaN.
  /// Where the first column holds dates and times: the first of them. The column counts from it.
  std::optional<UtcTime> first_time;
};

/// Whether rows of numbers, parted by blanks, tabs, commas or semicolons, follow a short header.
bool holds_grid(std::string_view start);

/// Throws Error for ragged or damaged rows, and where a comma could mean two things.
Grid read_grid(Lines lines);

}  // namespace shakemill::formats
