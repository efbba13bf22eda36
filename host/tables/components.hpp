#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/support/derived.hpp"
#include "host/tables/walk.hpp"

namespace shakemill::tables {

/// Where a value stands on an axis, allowing for the rounding of typed or stored numbers.
std::optional<std::size_t> position_of(double value, std::span<const double> axis);

/// The damping nearest to 0.05; missing if there is none.
double standard_damping(std::span<const double> dampings);

/// A channel, or a combination of a record's two horizontals, as exports show it.
struct Component {
  enum class Kind : std::uint8_t { channel, geomean, rotd };

  std::string name;  ///< A channel's id, "geomean", "rotd0", "rotd50" or "rotd100".
  Kind kind = Kind::channel;
  std::size_t channel = 0;        ///< Its position in the record; for a pair, that of a horizontal.
  std::optional<int> percentile;  ///< Of RotD.
  /// A combination has the narrower corners and the flags of both channels. One that is missing
  /// has only a reason.
  ChannelResult result;
  bool present = true;
  std::span<const double> dampings;  ///< Of its spectra.

  /// Empty where it has no spectrum at this damping.
  [[nodiscard]] std::optional<std::size_t> first_value(double damping, const Axes& axes) const;
};

/// The record's selected channels; then, if its horizontals are selected, their combinations.
/// There are no RotD components under a recipe that asks for none.
std::vector<Component> components_of(const SelectedRecord& record, const Axes& axes);

}  // namespace shakemill::tables
