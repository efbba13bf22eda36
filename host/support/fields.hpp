#pragma once

// The scalar members of a channel and of its result, under the names that stored files and tables
// share. A member that is added here is stored, listed and searchable.

#include <cstdint>
#include <span>
#include <string_view>

#include "shakemill/record.hpp"
#include "shakemill/result.hpp"
#include "shakemill/table.hpp"

namespace shakemill {

enum class FieldType : std::uint8_t { integer, real, text, time };

template <typename Owner>
struct Field {
  std::string_view name;
  std::string_view units;
  FieldType type;
  /// An unknown real is NaN. A time is its nanoseconds, or empty. Flags are joined with ';'.
  Cell (*get)(const Owner&);
  /// Takes what `get` gives. Throws Error for a word that an enumeration does not have.
  void (*set)(Owner&, const Cell&);
};

/// In the order of the columns of `list`.
std::span<const Field<ChannelInfo>> channel_fields();

/// Its `flags` include the channel's own, which have the same name.
std::span<const Field<ChannelResult>> result_fields();

/// The peaks of a record's pair of horizontals, such as `pga_rotd50_cm_s2`.
std::span<const Field<PairResult>> pair_fields();

}  // namespace shakemill
