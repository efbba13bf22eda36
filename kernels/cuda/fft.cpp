#include "kernels/cuda/fft.hpp"

#include <algorithm>
#include <string>

#include "kernels/backend.hpp"

namespace shakemill::kernels::cuda {
namespace {

constexpr int batch_samples_per_multiprocessor = 16'384;
constexpr int batch_rows_per_multiprocessor = 16;
constexpr std::size_t max_cached_plans = 256;

void check_fft(cufftResult status, const char* doing) {
  if (status == CUFFT_SUCCESS) return;
  throw BackendFault(std::string("the GPU failed while ") + doing + " (cuFFT error " +
                     std::to_string(status) + ")");
}

}  // namespace

FftPlan::FftPlan() { check_fft(cufftCreate(&handle_), "creating a transform plan"); }

// Delegating first means that the destructor frees the handle if a call below throws.
FftPlan::FftPlan(FftDirection direction, int length, int rows, cudaStream_t stream) : FftPlan() {
  direction_ = direction;
  length_ = length;
  rows_ = rows;
  check_fft(cufftSetAutoAllocation(handle_, 0), "planning a transform");
  const cufftResult status = cufftMakePlanMany(
      handle_, 1, &length, nullptr, 1, 0, nullptr, 1, 0,
      direction == FftDirection::forward ? CUFFT_R2C : CUFFT_C2R, rows, &work_bytes_);
  if (status == CUFFT_ALLOC_FAILED) throw PassTooLarge();
  check_fft(status, "planning a transform");
  check_fft(cufftSetStream(handle_, stream), "binding a transform to its stream");
}

FftBatch FftPlan::prepare(Arena& arena) const {
  const auto rows = static_cast<std::size_t>(rows_);
  const FftBatch batch{.length = length_,
                       .rows = rows_,
                       .all_samples = arena.take<float>(rows * length_),
                       .all_bins = arena.take<float2>(rows * (length_ / 2 + 1))};
  check_fft(cufftSetWorkArea(handle_, arena.take_bytes(std::max<std::size_t>(work_bytes_, 1))),
            "giving a transform its work area");
  return batch;
}

void FftPlan::enqueue(const FftBatch& batch) const {
  check_fft(direction_ == FftDirection::forward
                ? cufftExecR2C(handle_, batch.all_samples.data, batch.all_bins.data)
                : cufftExecC2R(handle_, batch.all_bins.data, batch.all_samples.data),
            "starting a transform");
}

const FftPlan& FftPlans::get(FftDirection direction, int length) {
  const std::pair key(direction, length);
  if (const auto cached = plans_.find(key); cached != plans_.end()) return cached->second;

  const int rows = std::clamp(multiprocessors_ * batch_samples_per_multiprocessor / length, 1,
                              multiprocessors_ * batch_rows_per_multiprocessor);
  if (plans_.size() >= max_cached_plans) clear();
  try {
    return plans_.try_emplace(key, direction, length, rows, stream_).first->second;
  } catch (const PassTooLarge&) {
    clear();  // The other plans' tables may be what fills the device.
    return plans_.try_emplace(key, direction, length, rows, stream_).first->second;
  }
}

void FftPlans::clear() {
  check(cudaStreamSynchronize(stream_), "running the queued work");
  plans_.clear();
}

}  // namespace shakemill::kernels::cuda
