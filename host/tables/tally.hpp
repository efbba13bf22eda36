#pragma once

#include <cstddef>
#include <map>
#include <string>

#include "host/tables/percentiles.hpp"
#include "host/tables/walk.hpp"
#include "shakemill/compare.hpp"

namespace shakemill::tables {

/// True when one of its channels is `ok`.
bool is_kept(const RecordResult& record);

/// Counts what one run kept and lost: all of a case's summary but the changes.
class Tally {
 public:
  explicit Tally(const Axes& axes);

  void add(std::span<const ChannelInfo> channels, const RecordResult& result);
  [[nodiscard]] CaseSummary summary();

 private:
  CaseSummary summary_;
  std::map<std::string, std::size_t> lost_;
  Percentiles highpass_hz_;
  Percentiles lowpass_hz_;
};

}  // namespace shakemill::tables
