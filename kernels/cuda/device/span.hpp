#pragma once

#include <cassert>
#include <concepts>

#include "kernels/math/device.hpp"

namespace shakemill::kernels::cuda {

/// The most elements in one array. Indices are 32-bit, which saves registers and instructions, and
/// this leaves room to add a stride to any of them.
inline constexpr int max_elements = 1 << 30;

/// A view of device memory. No host container converts to it, and the stand-in build checks every
/// index.
template <typename T>
struct DeviceSpan {
  T* data = nullptr;
  int size = 0;

  SHAKEMILL_HOST_DEVICE T& operator[](int index) const {
    assert(index >= 0 && index < size);
    return data[index];
  }

  [[nodiscard]] SHAKEMILL_HOST_DEVICE DeviceSpan subspan(int first, int count) const {
    assert(first >= 0 && count >= 0 && count <= size - first);
    return {data + first, count};
  }

  template <std::same_as<const T> Constant>
  SHAKEMILL_HOST_DEVICE operator DeviceSpan<Constant>() const {
    return {data, size};
  }
};

}  // namespace shakemill::kernels::cuda
