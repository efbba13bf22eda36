#pragma once

// Plans that reach every kernel, for tests of how the CUDA back end manages its devices.
// tests/backends judges its arithmetic.

#include <cstddef>
#include <deque>
#include <string>
#include <vector>

#include "kernels/backend.hpp"

namespace shakemill::test {

/// Values that are judged against the largest of them.
struct Answer {
  std::string what;
  std::vector<double> values;

  bool operator==(const Answer&) const = default;
};

class Workload {
 public:
  /// A pair of channels for each length. The ways of correcting and sampling take turns.
  explicit Workload(const std::vector<std::size_t>& lengths, std::size_t oscillators = 6);

  /// Everything that the three calls give for the records [first, first + count).
  [[nodiscard]] std::vector<Answer> answers(kernels::Block& block, std::size_t first,
                                            std::size_t count) const;

  /// The same for all records, in a block of their own.
  [[nodiscard]] std::vector<Answer> answers(kernels::Backend& backend) const;

  std::deque<std::vector<double>> samples;
  std::vector<kernels::Trace> traces;
  std::vector<kernels::SpectrumPlan> spectra;
  std::vector<kernels::DriftPlan> drifts;
  std::vector<kernels::RecordPlan> records;

 private:
  kernels::Segment add_trace(std::size_t length);
};

/// Checks to the agreement that back ends promise.
void check_agreement(const std::vector<Answer>& found, const std::vector<Answer>& expected);

}  // namespace shakemill::test
