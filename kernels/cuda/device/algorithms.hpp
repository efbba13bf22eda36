#pragma once

// All use of Thrust, in one file because it is slow to compile. Everything here works on integers:
// their sums and maxima do not depend on how Thrust groups them, so results repeat bit for bit.

#include <cuda_runtime_api.h>

#include <cstdint>

#include "kernels/cuda/arena.hpp"

namespace shakemill::kernels::cuda {

/// Wide enough for exact double integrals of 50-bit samples.
using WideSum = __int128;

/// The bits of |value| above the complement of its position: the greatest key is the first peak.
/// A NaN beats every number, so none is hidden. An empty row gives 0.
using PeakKey = std::uint64_t;

/// Part of a row. Each row has at least one, and its tiles are consecutive.
struct PeakTile {
  static constexpr int columns = 512;
  int row;
  int first_column;
};

// Scratch memory comes from the arena, and goes back before each call returns.

/// A segmented reduction. Waits for the stream.
void find_row_peaks(DeviceSpan<const DeviceSpan<const float>> rows,
                    DeviceSpan<const PeakTile> tiles, DeviceSpan<PeakKey> peaks, Arena& arena,
                    cudaStream_t stream);

/// An inclusive scan in place.
void accumulate(DeviceSpan<WideSum> values, Arena& arena, cudaStream_t stream);

void sort_keys(DeviceSpan<std::uint64_t> keys, Arena& arena, cudaStream_t stream);

}  // namespace shakemill::kernels::cuda
