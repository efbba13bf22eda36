#include "host/support/control.hpp"

#include <oneapi/tbb/info.h>

#include <algorithm>

#include "shakemill/error.hpp"

namespace shakemill {

void stop_if_asked(const Control& control) {
  if (control.stop_requested && control.stop_requested()) throw Interrupted("interrupted");
}

void tell(const Control& control, const std::string& message) {
  if (control.message) control.message(message);
}

int thread_count(std::size_t asked) {
  const int cores = tbb::info::default_concurrency();
  return asked == 0 ? cores : static_cast<int>(std::min<std::size_t>(asked, cores));
}

}  // namespace shakemill
