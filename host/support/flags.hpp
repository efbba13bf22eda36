#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

namespace shakemill {

/// Keeps the flags distinct.
inline void add_flag(std::vector<std::string>& flags, std::string_view flag) {
  if (std::find(flags.begin(), flags.end(), flag) == flags.end()) flags.emplace_back(flag);
}

}  // namespace shakemill
