#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <thread>

#include "shakemill/control.hpp"
#include "shakemill/error.hpp"

namespace shakemill::pipeline::runs {

inline constexpr std::chrono::milliseconds poll_interval{20};

inline void stop_if_asked(const Control& control) {
  if (control.stop_requested && control.stop_requested()) throw Interrupted("interrupted");
}

inline void tell(const Control& control, const std::string& message) {
  if (control.message) control.message(message);
}

/// Polls, since a blocking lock would not answer Ctrl-C. A long wait is explained once.
inline void wait_for_other_command(const std::string& what, const Control& control,
                                   const std::function<bool()>& ready) {
  for (int polls = 0; !ready(); ++polls) {
    stop_if_asked(control);
    if (polls == 100) tell(control, "waiting for another command that is writing " + what);
    std::this_thread::sleep_for(poll_interval);
  }
}

}  // namespace shakemill::pipeline::runs
