#pragma once

// What a pendulum senses besides the acceleration along its nominal axis (Todorovska 1998).

#include <span>

#include "host/schemes/calibration_table.hpp"
#include "shakemill/record.hpp"

namespace shakemill::schemes {

/// Sets each channel's direction from its facts, and removes tilt, angular acceleration, cross-axis
/// terms and misalignment, as far as the facts describe them. Throws Error with a reason.
void correct_geometry(Record& record, std::span<const SensorFacts> facts);

}  // namespace shakemill::schemes
