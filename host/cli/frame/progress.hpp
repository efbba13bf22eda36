#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "shakemill/control.hpp"

namespace shakemill::cli {

/// Works out a task's rate and time left, and how often to show them.
class ProgressMeter {
 public:
  explicit ProgressMeter(bool on_terminal) : interval_s_(on_terminal ? 0.1 : 10) {}

  /// True when it is time to show the state: after an interval, and at a task's end.
  bool update(const Progress& progress, double now_s);

  [[nodiscard]] bool finished() const { return last_.total > 0 && last_.done >= last_.total; }
  /// "process: 1,200 of 3,000 channels (40 %), 400 channels/s, 4.5 s left"
  [[nodiscard]] std::string log_line() const;
  /// The same with a bar, narrower than `columns`.
  [[nodiscard]] std::string bar(std::size_t columns) const;

 private:
  [[nodiscard]] std::string pace() const;

  double interval_s_;
  Progress last_;
  double last_s_ = 0;
  double shown_s_ = 0;
  /// The rate counts from a task's first report, so work that a resumed run reuses stays out.
  std::uint64_t first_done_ = 0;
  double first_s_ = 0;
};

/// "4.2 s", "3 min 05 s" or "2 h 10 min".
std::string duration_text(double seconds);

}  // namespace shakemill::cli
