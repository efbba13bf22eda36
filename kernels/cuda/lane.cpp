#include "kernels/cuda/lane.hpp"

namespace shakemill::kernels::cuda {
namespace {

/// A copy of this size takes about a hundred times as long as starting it does.
constexpr std::size_t max_staging_bytes = std::size_t{8} << 20U;

Stream make_stream() {
  cudaStream_t stream = nullptr;
  check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "creating a stream");
  return Stream(stream);
}

}  // namespace

Lane::Lane(const Device& device, std::size_t wanted_bytes)
    : device_(device),
      stream_(make_stream()),
      arena_(wanted_bytes),
      staging_(std::min(arena_.capacity() / 64, max_staging_bytes), stream()),
      fft_plans_(device.multiprocessors, stream()) {}

// Queued work may still use the plans and the memory.
Lane::~Lane() { cudaStreamSynchronize(stream()); }

}  // namespace shakemill::kernels::cuda
