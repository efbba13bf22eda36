#pragma once

// Using a caller's Control and Resources.

#include <cstddef>
#include <string>

#include "shakemill/control.hpp"

namespace shakemill {

/// Throws Interrupted if the caller asks for that.
void stop_if_asked(const Control& control);

void tell(const Control& control, const std::string& message);

/// The threads asked for, at most one per core; 0 means all cores.
int thread_count(std::size_t asked);

}  // namespace shakemill
