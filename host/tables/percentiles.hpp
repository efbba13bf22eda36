#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "shakemill/compare.hpp"

namespace shakemill::tables {

/// Gathers any number of values in bounded memory: the values themselves at first, and then counts
/// in bins that are 0.2 % wide. The order of the values does not matter.
class Percentiles {
 public:
  /// Leaves out a value that is not finite.
  void add(double value);
  [[nodiscard]] Spread spread();

 private:
  [[nodiscard]] double at_rank(std::size_t rank) const;

  std::size_t count_ = 0;
  double min_ = missing;
  double max_ = missing;
  std::vector<double> values_;
  std::vector<std::uint32_t> bins_;
};

}  // namespace shakemill::tables
