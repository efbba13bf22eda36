#pragma once

#include <memory>

#include "kernels/backend.hpp"

namespace shakemill::kernels::cpu {

/// Single precision, on the best SIMD target that the machine runs. A block works on the thread
/// that calls it; the pipeline keeps one block per core going.
std::unique_ptr<Backend> make_backend();

}  // namespace shakemill::kernels::cpu
