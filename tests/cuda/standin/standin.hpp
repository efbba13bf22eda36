#pragma once

// A strict host stand-in for the CUDA runtime and cuFFT, against which the back end's own sources
// are compiled by the C++ compiler. It shows that indices, layouts, arithmetic and the order of
// calls are right. It shows nothing about a GPU's code, rounding, concurrency or speed.
//
//  - Streams are queues that run only when something waits for them.
//  - Device memory starts as junk, ends at a guard page, and is closed to the host between waits.
//  - Threads are fibers. Each warp runs as far ahead as barriers let it, in either order.
//  - Whatever CUDA leaves undefined is a violation: it prints "stand-in: ..." and aborts.

#include <cstddef>
#include <vector>

namespace shakemill::standin {

/// Each can be set by an environment variable: SHAKEMILL_STANDIN_ and its name in capitals.
struct Settings {
  long devices = 1;
  long memory_mib = 2048;
  long capability = 80;
  long reverse = 0;            ///< 1 runs blocks, warps and threads from the last to the first.
  long start_error = 0;        ///< What cudaGetDeviceCount answers.
  long largest_alloc_mib = 0;  ///< Larger device allocations fail, if this is above 0.
  long failing_launch = 0;     ///< This launch, counted from 1, faults and spoils all later calls.
  long failing_call = 0;       ///< This call, counted from 1, fails and does nothing.
};

struct Counts {
  long calls = 0;  ///< Those that can be made to fail: all but selecting a device, and releasing.
  long launches = 0;
  long allocations = 0;  ///< Device and pinned.
  long fft_plans = 0;
  long uploaded_bytes = 0;
  long downloaded_bytes = 0;
  long live_resources = 0;  ///< Allocations, streams, events and plans that are not released.
  std::vector<long> launches_by_device;
};

/// As if the process had restarted. Nothing may be in use.
void restart(const Settings& settings);

Counts counts();

}  // namespace shakemill::standin
