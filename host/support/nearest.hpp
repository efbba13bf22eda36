#pragma once

#include <cstddef>
#include <limits>
#include <string>
#include <string_view>

namespace shakemill {

/// How unlikely it is that someone who typed `typed` meant `name`; 0 if only the case differs.
std::size_t typing_distance(std::string_view typed, std::string_view name);

/// The name to suggest for a mistyped one; the first of equally good ones.
template <typename Names>
std::string nearest(std::string_view typed, const Names& names) {
  std::string best;
  std::size_t least = std::numeric_limits<std::size_t>::max();
  for (const auto& name : names) {
    if (const std::size_t distance = typing_distance(typed, name); distance < least) {
      least = distance;
      best = name;
    }
  }
  return best;
}

}  // namespace shakemill
