#include "host/support/nearest.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>
#include <vector>

namespace shakemill {

// Levenshtein's distance, in which an ending that was left off costs little, so that "pga" leads
// to "pga_cm_s2".
std::size_t typing_distance(std::string_view typed, std::string_view name) {
  constexpr std::size_t edit = 16;
  constexpr std::size_t longest = 200;
  typed = typed.substr(0, longest);
  const auto folded = [](char c) { return std::tolower(static_cast<unsigned char>(c)); };

  std::vector<std::size_t> edits(name.size() + 1);
  std::iota(edits.begin(), edits.end(), std::size_t{0});
  for (const char letter : typed) {
    std::size_t diagonal = edits[0]++;
    for (std::size_t j = 1; j <= name.size(); ++j) {
      const std::size_t replace = diagonal + (folded(letter) == folded(name[j - 1]) ? 0 : 1);
      diagonal = edits[j];
      edits[j] = std::min({replace, edits[j] + 1, edits[j - 1] + 1});
    }
  }
  std::size_t least = edit * edits.back();
  for (std::size_t kept = 1; kept < name.size(); ++kept) {
    least = std::min(least, edit * edits[kept] + edit / 2 + (name.size() - kept));
  }
  return least;
}

}  // namespace shakemill
