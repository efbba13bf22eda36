#include "host/formats/text/cells.hpp"

#include "host/support/text.hpp"

namespace shakemill::formats {

std::optional<std::vector<std::string>> take_cells(Lines& lines, char delimiter) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  bool blank_so_far = true;
  while (true) {
    const std::string_view line = lines.next();
    for (std::size_t i = 0; i < line.size(); ++i) {
      const char c = line[i];
      if (c == '"' && quoted && line.substr(i).starts_with("\"\"")) {
        cells.back() += line[++i];
      } else if (c == '"' && (quoted || blank_so_far)) {
        quoted = !quoted;
      } else if (c == delimiter && !quoted) {
        cells.emplace_back();
        blank_so_far = true;
        continue;
      } else {
        cells.back() += c;
      }
      blank_so_far = blank_so_far && is_blank(c);
    }
    if (!quoted) break;
    if (lines.done()) return std::nullopt;
    cells.back() += '\n';
  }
  for (std::string& cell : cells) cell = std::string(trim(cell));
  return cells;
}

}  // namespace shakemill::formats
