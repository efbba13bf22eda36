#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace shakemill::html {

/// The positions, ascending, of the ends of a trace and of the least and greatest value in each of
/// `columns` equal stretches. Drawn that many pixels wide, they look like the whole trace.
template <typename Value>
std::vector<std::size_t> thin(std::span<const Value> values, std::size_t columns) {
  if (values.empty()) return {};
  std::vector<std::size_t> kept{0};
  const auto keep = [&](auto position) {
    const auto index = static_cast<std::size_t>(position - values.begin());
    if (index != kept.back()) kept.push_back(index);
  };
  columns = std::min(columns, values.size());
  for (std::size_t column = 0; column < columns; ++column) {
    const auto [least, most] =
        std::minmax_element(values.begin() + column * values.size() / columns,
                            values.begin() + (column + 1) * values.size() / columns);
    keep(std::min(least, most));
    keep(std::max(least, most));
  }
  keep(values.end() - 1);
  return kept;
}

}  // namespace shakemill::html
