#pragma once

// The state that the stand-in's parts share. One lock guards it, so one kernel runs at a time.

#include <cuda_runtime_api.h>

#include <cstddef>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>

#include "tests/cuda/standin/standin.hpp"

struct CUstream_st {
  int device = 0;
  std::deque<std::function<void()>> queue;
  std::size_t finished = 0;  ///< Items that have left the queue.
};

namespace shakemill::standin {

struct Allocation {
  static constexpr int pinned = -1;
  std::size_t bytes;
  int device;
  std::byte* pages;  ///< Holds the allocation at its end, and is followed by a guard page.
  std::size_t page_bytes;
};

struct Machine {
  std::recursive_mutex mutex;
  Settings settings;
  Counts counts;
  cudaError_t fault = cudaSuccess;  ///< Sticky, as after a failed kernel.
  std::map<const std::byte*, Allocation> allocations;
  std::map<cudaStream_t, std::unique_ptr<CUstream_st>> streams;
};

Machine& machine();
int& current_device();

/// Ends the process with a message, unless the rule is kept.
void require(bool kept, const char* rule);

/// Runs one API call under the lock, unless the machine has faulted or this call is to fail.
cudaError_t guarded_call(const std::function<cudaError_t()>& body);

/// Whether [memory, memory + bytes) lies in one allocation of a device, or of Allocation::pinned.
bool lies_in(int device, const void* memory, std::size_t bytes);

/// A live stream of the current device.
CUstream_st& stream_of(cudaStream_t stream);

/// Runs a stream's work until `finished` items have left its queue.
void run_until(CUstream_st& stream, std::size_t finished);
void drain(CUstream_st& stream);

/// Lets the calling thread touch one device's memory for a scope.
class DeviceAccess {
 public:
  explicit DeviceAccess(int device);
  DeviceAccess(const DeviceAccess&) = delete;
  DeviceAccess& operator=(const DeviceAccess&) = delete;
  ~DeviceAccess();

 private:
  std::scoped_lock<std::recursive_mutex> lock_;
  int device_;
};

/// Huge but finite as a float, since fmaxf would hide a NaN.
inline constexpr int junk_byte = 0x7f;

}  // namespace shakemill::standin
