#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "shakemill/record.hpp"

namespace shakemill::packing {

/// No channels of one record start further apart. Long miniSEED records make them differ.
inline constexpr double widest_start_spread_s = 120;

/// A channel among others of one sensor key that start at about the same time.
struct Candidate {
  ChannelInfo info;  ///< It has a record id if it is in the archive.
  std::uint64_t fingerprint = 0;

  [[nodiscard]] bool archived() const { return !info.record_id.empty(); }
};

struct Group {
  std::vector<std::size_t> members;  ///< Among the candidates.
  bool ambiguous = false;            ///< It has too many possible partners to be given any.
};

/// The records that the candidates make. Copies are left out, and an archived record is never
/// split. Equal channels within one file are no copies, so their fingerprints are made to differ.
std::vector<Group> group_channels(std::span<Candidate> candidates);

}  // namespace shakemill::packing
