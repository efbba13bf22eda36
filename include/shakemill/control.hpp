#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace shakemill {

struct Progress {
  std::string task;  ///< "pack", "process", ...
  std::string unit;  ///< "files", "channels", ...
  std::uint64_t done = 0;
  std::uint64_t total = 0;
};

/// How a long call talks to its caller. Each function may be empty, and may be called from any
/// thread, one call at a time.
struct Control {
  std::function<void(const Progress&)> progress;
  std::function<void(const std::string&)> message;  ///< Notes and warnings, one line each.
  std::function<bool()> stop_requested;             ///< True makes the call throw Interrupted.
};

/// What a call may use. None of it changes a back end's results.
struct Resources {
  std::string backend = "auto";  ///< auto, cuda, cpu or reference.
  std::vector<int> devices;      ///< CUDA devices; empty means the first.
  std::size_t threads = 0;       ///< 0 means all cores.
  std::uint64_t memory_bytes = std::uint64_t{1} << 30U;
};

/// An input that could not be used, while the others were.
struct Problem {
  std::string where;
  std::string what;
};

}  // namespace shakemill
