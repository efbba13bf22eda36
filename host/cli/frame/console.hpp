#pragma once

#include <chrono>
#include <cstddef>
#include <iosfwd>
#include <mutex>
#include <span>
#include <string>
#include <string_view>

#include "host/cli/frame/progress.hpp"
#include "host/support/counted.hpp"
#include "shakemill/control.hpp"

namespace shakemill::cli {

/// Results go to standard output and everything else to standard error, one line per call, made
/// safe for a terminal. Any thread may call.
class Console {
 public:
  explicit Console(bool quiet);
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console();

  /// Shows progress and messages here, and stops on Ctrl-C or SIGTERM.
  [[nodiscard]] Control control();

  /// Standard output. If that is the terminal, no progress bar is drawn from now on.
  std::ostream& out();

  /// A summary or a remark, which --quiet hides.
  void note(std::string_view text);
  /// A line that is shown even with --quiet.
  void warn(std::string_view text);
  /// "label: where: what" for each, as `note` and as `warn`.
  void note(std::string_view label, std::span<const Problem> problems);
  void warn(std::string_view label, std::span<const Problem> problems);

  /// Since the command began, as "4.2 s" or "3 min 05 s".
  [[nodiscard]] std::string elapsed() const;

 private:
  [[nodiscard]] double elapsed_s() const;
  void show(const Progress& progress);
  void erase_bar();

  const bool quiet_;
  const bool on_terminal_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::mutex mutex_;
  ProgressMeter meter_;
  bool bar_allowed_ = true;
  bool bar_drawn_ = false;
};

}  // namespace shakemill::cli
