#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace shakemill {

/// "3,000"
std::string with_commas(std::uint64_t count);

/// "1 channel", "3,000 channels". The plural adds "s", or "es" after "ch".
std::string counted(std::uint64_t count, std::string_view noun);

}  // namespace shakemill
