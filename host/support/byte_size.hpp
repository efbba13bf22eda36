#pragma once

#include <cstdint>
#include <string_view>

namespace shakemill {

/// "512M", "1.5 GB" or "2GiB", in powers of 1024; a bare number counts bytes. Throws Error.
std::uint64_t parse_byte_size(std::string_view text);

}  // namespace shakemill
