#pragma once

#include <cstddef>

namespace shakemill::bench {

/// Does about this many single-precision multiply-adds, as fast as the current SIMD target can.
float multiply_add(std::size_t count, float factor);

}  // namespace shakemill::bench
