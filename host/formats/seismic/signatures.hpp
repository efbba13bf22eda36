#pragma once

// Each looks at no more than a file's first 1,024 bytes.

#include <string_view>

namespace shakemill::formats {

bool is_mseed(std::string_view start);
bool is_sac(std::string_view start);
bool is_hdf5(std::string_view start);

}  // namespace shakemill::formats
