#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "host/formats/film/curve.hpp"
#include "shakemill/record.hpp"

namespace shakemill::formats::film {

/// One file for each frame, in their order, from the description's folder.
using Files = std::vector<std::string>;

struct TraceDescription {
  ChannelInfo info;
  Files files;
  Files fixed;
  double sensitivity_cm_g = missing;
};

struct Description {
  Coordinates layout = Coordinates::columns;
  double x_unit_cm = missing;  ///< Film per unit of the digitiser.
  double y_unit_cm = missing;
  double speed_cm_s = missing;
  double mark_interval_s = 0.5;
  Files marks;
  std::vector<Shift> shifts;  ///< Of each frame after the first; empty if they are to be found.
  std::vector<TraceDescription> traces;
};

/// Whether a text holds the line that opens a description's main table.
bool is_description(std::string_view text);

/// Throws Error, with the line.
Description parse_description(std::string_view text);

/// The files that a text names, even if it has other faults. Empty unless it is valid TOML.
Files named_files(std::string_view text);

}  // namespace shakemill::formats::film
