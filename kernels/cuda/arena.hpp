#pragma once

#include <cstddef>

#include "kernels/cuda/device/span.hpp"
#include "kernels/cuda/handles.hpp"
#include "kernels/cuda/status.hpp"

namespace shakemill::kernels::cuda {

/// A count or position as the kernels take it. Throws PassTooLarge beyond max_elements.
inline int to_index(std::size_t value) {
  if (value > max_elements) throw PassTooLarge();
  return static_cast<int>(value);
}

/// One device allocation, handed out as a stack. All work on it is queued on one stream, so memory
/// may be given back, and handed out again, while kernels that use it are still waiting to run.
class Arena {
 public:
  /// Gives back, at the end of a scope, all that was taken during it.
  class Scope {
   public:
    explicit Scope(Arena& arena) : arena_(arena), used_(arena.used_) {}
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { arena_.used_ = used_; }

   private:
    Arena& arena_;
    std::size_t used_;
  };

  /// Takes `wanted` bytes of the current device, or half as many for each time that fails.
  explicit Arena(std::size_t wanted);

  /// Uninitialised, and aligned as cudaMalloc aligns. Throws PassTooLarge.
  std::byte* take_bytes(std::size_t bytes);

  template <typename T>
  DeviceSpan<T> take(std::size_t count) {
    const int size = to_index(count);
    return {reinterpret_cast<T*>(take_bytes(count * sizeof(T))), size};
  }

  void clear() { used_ = 0; }
  [[nodiscard]] std::size_t capacity() const { return capacity_; }

 private:
  DeviceMemory memory_;
  std::size_t capacity_;
  std::size_t used_ = 0;
};

}  // namespace shakemill::kernels::cuda
