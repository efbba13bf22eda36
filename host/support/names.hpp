#pragma once

// The words that tables and stored files use for the public enumerations.

#include <array>
#include <cstddef>
#include <string_view>

#include "shakemill/record.hpp"
#include "shakemill/result.hpp"

namespace shakemill {

inline constexpr std::array<std::string_view, 3> level_names{"raw counts", "uncorrected",
                                                             "corrected"};
inline constexpr std::array<std::string_view, 4> direction_names{"", "horizontal", "up", "down"};
inline constexpr std::array<std::string_view, 3> status_names{"ok", "rejected", "failed"};

constexpr std::string_view name_of(Level level) {
  return level_names.at(static_cast<std::size_t>(level));
}

constexpr std::string_view name_of(Direction direction) {
  return direction_names.at(static_cast<std::size_t>(direction));
}

constexpr std::string_view name_of(Status status) {
  return status_names.at(static_cast<std::size_t>(status));
}

}  // namespace shakemill
