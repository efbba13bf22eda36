#pragma once

#include <cufft.h>

#include <cstddef>
#include <cstdint>
#include <map>
#include <utility>

#include "kernels/cuda/arena.hpp"
#include "kernels/cuda/device/transforms.hpp"

namespace shakemill::kernels::cuda {

enum class FftDirection : std::uint8_t { forward, inverse };

/// A batched, out-of-place, unscaled real transform of packed rows, tied to one stream.
class FftPlan {
 public:
  /// Throws PassTooLarge where the device has no memory left for the plan's tables.
  FftPlan(FftDirection direction, int length, int rows, cudaStream_t stream);
  FftPlan(const FftPlan&) = delete;
  FftPlan& operator=(const FftPlan&) = delete;
  ~FftPlan() { cufftDestroy(handle_); }

  /// Takes a batch's buffers, and the plan's work area, from the arena.
  FftBatch prepare(Arena& arena) const;

  /// Queues the transform. The inverse overwrites the batch's bins.
  void enqueue(const FftBatch& batch) const;

 private:
  FftPlan();

  cufftHandle handle_{};
  FftDirection direction_{};
  int length_ = 0;
  int rows_ = 0;
  std::size_t work_bytes_ = 0;
};

/// A lane's plans, one for each length and direction. A batch's rows follow from its length and the
/// device alone, and a short last batch is filled up with zeros. So cuFFT treats a row the same
/// whatever else is in the block, plans are few, and a batch is about the size of the L2 cache.
class FftPlans {
 public:
  FftPlans(int multiprocessors, cudaStream_t stream)
      : multiprocessors_(multiprocessors), stream_(stream) {}

  /// Valid until the next call.
  const FftPlan& get(FftDirection direction, int length);

 private:
  void clear();

  int multiprocessors_;
  cudaStream_t stream_;
  std::map<std::pair<FftDirection, int>, FftPlan> plans_;
};

}  // namespace shakemill::kernels::cuda
