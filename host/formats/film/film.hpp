#pragma once

// Digitised film: a TOML description, and the files of raw coordinates that it names.

#include <filesystem>
#include <vector>

namespace shakemill::formats {

/// The coordinate files that a film description names. Empty for any other file, and for a
/// description that is not valid TOML.
std::vector<std::filesystem::path> film_coordinate_files(const std::filesystem::path& description);

}  // namespace shakemill::formats
