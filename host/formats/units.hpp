#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "shakemill/pack.hpp"

namespace shakemill::formats {

enum class Quantity : std::uint8_t { displacement, velocity, acceleration };

struct Unit {
  Quantity quantity;
  double scale;  ///< One of it, in cm, cm/s or cm/s2.
};

/// Any usual spelling, in either letter case: "g", "%g", "g/10", "mg", "gal", "M/S**2", "nm/s^2",
/// "cm/sec/sec", "m s-2", "mm/s", "in". Empty for anything else, such as "counts" or "V".
std::optional<Unit> parse_unit(std::string_view name);

/// One of a unit of acceleration, in cm/s2. Throws Error for any other name.
double acceleration_unit_cm_s2(std::string_view name);

/// The same for a file that states no unit. Throws Error that asks for --units if none was given.
double acceleration_unit_cm_s2(const ReadOptions& options);

}  // namespace shakemill::formats
