#pragma once

#include <string>
#include <string_view>

namespace shakemill {

/// Valid UTF-8 that cannot steer a terminal or break a line: control characters, marks that
/// reorder text and stray bytes become escapes such as \x1b.
std::string printable(std::string_view text);

}  // namespace shakemill
