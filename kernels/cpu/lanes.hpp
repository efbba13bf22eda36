#pragma once

#include <array>

namespace shakemill::kernels::cpu {

/// One value per lane, for the widest vectors; narrower targets use the first few.
struct alignas(64) LaneValues : std::array<float, 16> {};

}  // namespace shakemill::kernels::cpu
