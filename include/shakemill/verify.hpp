#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "shakemill/control.hpp"
#include "shakemill/process.hpp"
#include "shakemill/table.hpp"

namespace shakemill {

struct VerifyOptions {
  Job job;
  /// About how many channels to check, in whole records spread over the input. Empty: all.
  std::optional<std::size_t> sample_channels = 30;
};

/// The largest error of one quantity.
struct Agreement {
  std::string quantity;
  double error =
      0;  ///< Relative to the reference's value; for a series or a spectrum, to its peak.
  double tolerance = 0;
  std::string channel_id;
  std::string where;  ///< The period, damping or time.
  std::size_t compared = 0;
  /// Choices on a grid that differ, where the reference finds both as good within the tolerance.
  std::size_t ties = 0;

  [[nodiscard]] bool holds() const { return error <= tolerance; }
};

struct Verification {
  std::string backend;
  std::size_t channels = 0;  ///< Those that were corrected and compared.
  std::size_t channels_without_result = 0;
  std::vector<Agreement> quantities;
  std::vector<Problem> problems;  ///< Unreadable input.

  /// Also false when nothing could be compared.
  [[nodiscard]] bool agrees() const;
};

/// Processes records with the job's back end and with the reference, and compares every answer.
Verification verify(const VerifyOptions& options, const Control& control = {});

Table to_table(const Verification& verification);

}  // namespace shakemill
