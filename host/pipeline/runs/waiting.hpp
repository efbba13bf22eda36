#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <thread>

#include "host/support/control.hpp"

namespace shakemill::pipeline::runs {

inline constexpr std::chrono::milliseconds poll_interval{20};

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
