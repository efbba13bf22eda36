#pragma once

#include <cstddef>
#include <filesystem>
#include <vector>

#include "shakemill/control.hpp"

namespace shakemill {

struct CheckSummary {
  std::size_t sound_files = 0;
  std::size_t channels = 0;       ///< In the sound files.
  std::vector<Problem> problems;  ///< Empty if the folder is sound and complete.
};

/// Reads every byte of an archive, a run or a sweep, and compares it with its checksums.
CheckSummary check(const std::filesystem::path& folder, const Control& control = {});

}  // namespace shakemill
