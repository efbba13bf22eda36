#include <thrust/functional.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/iterator/discard_iterator.h>
#include <thrust/iterator/transform_iterator.h>
#include <thrust/reduce.h>
#include <thrust/scan.h>
#include <thrust/sort.h>
#include <thrust/system/cuda/execution_policy.h>
#include <thrust/system_error.h>

#include <cstring>
#include <string>

#include "kernels/backend.hpp"
#include "kernels/cuda/device/algorithms.hpp"

namespace shakemill::kernels::cuda {
namespace {

/// Without it, Thrust would call cudaMalloc and cudaFree in every algorithm.
struct ScratchAllocator {
  using value_type = char;
  Arena* arena;

  [[nodiscard]] char* allocate(std::ptrdiff_t bytes) const {
    return reinterpret_cast<char*>(arena->take_bytes(bytes));
  }
  void deallocate(char* /*memory*/, std::size_t /*bytes*/) const {}
};

template <typename Algorithm>
void run_algorithm(const char* doing, Arena& arena, cudaStream_t stream,
                   const Algorithm& algorithm) {
  const Arena::Scope scratch(arena);
  ScratchAllocator allocator{&arena};
  try {
    algorithm(thrust::cuda::par_nosync(allocator).on(stream));
  } catch (const thrust::system_error& error) {
    throw BackendFault(std::string("the GPU failed while ") + doing + ": " + error.what());
  }
}

struct RowOfElement {
  DeviceSpan<const PeakTile> tiles;

  __host__ __device__ int operator()(int element) const {
    return tiles[element / PeakTile::columns].row;
  }
};

struct KeyOfElement {
  DeviceSpan<const DeviceSpan<const float>> rows;
  DeviceSpan<const PeakTile> tiles;

  __host__ __device__ PeakKey operator()(int element) const {
    const PeakTile tile = tiles[element / PeakTile::columns];
    const DeviceSpan<const float> row = rows[tile.row];
    const int column = tile.first_column + element % PeakTile::columns;
    if (column >= row.size) return 0;
    const float magnitude = fabsf(row[column]);
    std::uint32_t bits = 0;
    memcpy(&bits, &magnitude, sizeof bits);
    return PeakKey{bits} << 32U | ~static_cast<std::uint32_t>(column);
  }
};

struct LargerKey {
  __host__ __device__ PeakKey operator()(PeakKey a, PeakKey b) const { return a < b ? b : a; }
};

}  // namespace

void find_row_peaks(DeviceSpan<const DeviceSpan<const float>> rows,
                    DeviceSpan<const PeakTile> tiles, DeviceSpan<PeakKey> peaks, Arena& arena,
                    cudaStream_t stream) {
  if (tiles.size == 0) return;
  const int elements = to_index(static_cast<std::size_t>(tiles.size) * PeakTile::columns);
  const thrust::counting_iterator<int> element(0);
  const auto row = thrust::make_transform_iterator(element, RowOfElement{tiles});
  const auto key = thrust::make_transform_iterator(element, KeyOfElement{rows, tiles});
  run_algorithm("finding peaks", arena, stream, [&](const auto& policy) {
    thrust::reduce_by_key(policy, row, row + elements, key, thrust::make_discard_iterator(),
                          peaks.data, thrust::equal_to<int>(), LargerKey{});
  });
}

void accumulate(DeviceSpan<WideSum> values, Arena& arena, cudaStream_t stream) {
  if (values.size == 0) return;
  run_algorithm("integrating", arena, stream, [&](const auto& policy) {
    thrust::inclusive_scan(policy, values.data, values.data + values.size, values.data);
  });
}

void sort_keys(DeviceSpan<std::uint64_t> keys, Arena& arena, cudaStream_t stream) {
  if (keys.size == 0) return;
  run_algorithm("sorting", arena, stream, [&](const auto& policy) {
    thrust::sort(policy, keys.data, keys.data + keys.size);
  });
}

}  // namespace shakemill::kernels::cuda
