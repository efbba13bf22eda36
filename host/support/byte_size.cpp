#include "host/support/byte_size.hpp"

#include <fmt/core.h>

#include <cctype>
#include <charconv>
#include <cmath>
#include <string>

#include "shakemill/error.hpp"

namespace shakemill {

std::uint64_t parse_byte_size(std::string_view text) {
  double bytes = 0;
  const char* const end = text.data() + text.size();
  const char* const rest = std::from_chars(text.data(), end, bytes).ptr;
  std::string unit;
  for (const char letter : std::string_view(rest, end)) {
    if (letter != ' ') unit += static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  }
  const std::size_t power =
      unit.empty() ? std::string::npos : std::string_view("KMGT").find(unit[0]);
  if (power != std::string::npos) {
    bytes = std::ldexp(bytes, 10 * static_cast<int>(power + 1));
    unit.erase(0, unit.ends_with("IB") ? 2 : 1);
  }
  if ((unit.empty() || unit == "B") && bytes >= 1 && bytes < 0x1p62) {
    return static_cast<std::uint64_t>(bytes);
  }
  throw Error(fmt::format("'{}' is not a size. Write it like 512M or 4G.", text));
}

}  // namespace shakemill
