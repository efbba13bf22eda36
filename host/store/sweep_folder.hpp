#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace shakemill::store {

struct SweepCase {
  std::string name;                 ///< Of its run's folder, under the sweep's.
  std::string label;                ///< Such as "snr.cutoff=3 filter.order=4".
  std::vector<std::string> values;  ///< One per key, as typed.
};

/// The cases of a sweep, in the order given; the last key varies fastest.
struct SweepIndex {
  std::vector<std::string> keys;
  std::vector<SweepCase> cases;
};

/// Throws Error unless the folder is a sweep.
SweepIndex read_sweep_index(const std::filesystem::path& folder);

void write_sweep_index(const std::filesystem::path& folder, const SweepIndex& index);

}  // namespace shakemill::store
