#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "shakemill/control.hpp"
#include "shakemill/record.hpp"
#include "shakemill/result.hpp"
#include "shakemill/selection.hpp"

namespace shakemill::tables {

/// Which columns there are: a run has those of an archive, and its results.
enum class Scope : std::uint8_t { archive, run };

/// Applies a Selection to channels, one at a time. Threads may share it.
class Selector {
 public:
  /// Reads the tables and compiles the expression. Throws Error if either is at fault.
  Selector(const Selection& selection, Scope scope);
  Selector(const Selector&) = delete;
  Selector& operator=(const Selector&) = delete;
  ~Selector();

  /// Adds what the event and station tables know and the channel lacks. Call it before `matches`.
  void fill(ChannelInfo& channel);

  /// `result` is needed in the scope of a run.
  [[nodiscard]] bool matches(const ChannelInfo& channel, const ChannelResult* result = nullptr);

  /// Rows of the tables that matched no channel; ask once every channel has been filled.
  [[nodiscard]] std::vector<Problem> unmatched_rows() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace shakemill::tables
