#pragma once

#include <array>
#include <csignal>

namespace shakemill::cli {

/// While it lives, SIGINT and SIGTERM ask the command to stop, and end the process only when
/// repeated. A closed pipe or a file-size limit makes the write fail instead of killing.
class SignalScope {
 public:
  SignalScope();
  SignalScope(const SignalScope&) = delete;
  SignalScope& operator=(const SignalScope&) = delete;
  ~SignalScope();

 private:
  static constexpr std::array<int, 4> signals{SIGINT, SIGTERM, SIGPIPE, SIGXFSZ};
  std::array<struct sigaction, signals.size()> earlier_{};
};

bool stop_signalled();

/// True when standard output is a pipe that its reader has left, as `head` does.
bool output_reader_left();

}  // namespace shakemill::cli
