#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <map>
#include <span>
#include <vector>

#include "kernels/cuda/arena.hpp"
#include "kernels/cuda/fft.hpp"
#include "kernels/cuda/staging.hpp"
#include "shakemill/devices.hpp"

namespace shakemill::kernels::cuda {

/// Rows that wait for a transform, by its length.
template <typename Row>
using RowsByLength = std::map<int, std::vector<Row>>;

/// The greatest size of one member of the rows.
template <typename Row, typename T>
int longest(const std::vector<Row>& rows, DeviceSpan<T> Row::* member) {
  int most = 0;
  for (const Row& row : rows) most = std::max(most, (row.*member).size);
  return most;
}

/// What one block works with: a stream, pinned staging, an arena and transform plans, all made
/// once. While one lane copies or waits for its thread, the device's other lanes compute.
/// Its device must be current for every call, and for the constructor.
class Lane {
 public:
  Lane(const Device& device, std::size_t wanted_bytes);
  Lane(const Lane&) = delete;
  Lane& operator=(const Lane&) = delete;
  ~Lane();

  [[nodiscard]] const Device& device() const { return device_; }
  [[nodiscard]] cudaStream_t stream() const { return stream_.get(); }
  Arena& arena() { return arena_; }
  Staging& staging() { return staging_; }

  template <typename T>
  DeviceSpan<T> take(std::size_t count) {
    return arena_.take<T>(count);
  }

  template <typename T>
  DeviceSpan<T> take_zeroed(std::size_t count) {
    const DeviceSpan<T> taken = take<T>(count);
    if (count > 0) {
      check(cudaMemsetAsync(taken.data, 0, count * sizeof(T), stream()), "clearing device memory");
    }
    return taken;
  }

  /// A copy in the arena.
  template <typename T>
  DeviceSpan<const T> upload(const std::vector<T>& values) {
    const DeviceSpan<T> copy = take<T>(values.size());
    const auto* next = reinterpret_cast<const std::byte*>(values.data());
    staging_.upload(copy.data, values.size() * sizeof(T), [&next](std::span<std::byte> piece) {
      std::memcpy(piece.data(), next, piece.size());
      next += piece.size();
    });
    return copy;
  }

  /// `copy` is sized now and filled by the time that finish() returns.
  template <typename T>
  void download(DeviceSpan<T> values, std::vector<T>& copy) {
    copy.resize(values.size);
    staging_.download(copy.data(), values.data, copy.size() * sizeof(T));
  }

  void finish() { staging_.finish(); }

  /// Queues, for each batch of rows of one length: fill(rows, batch, stream), the transform, and
  /// drain(rows, batch, stream).
  template <typename Row, typename Fill, typename Drain>
  void transform(FftDirection direction, const RowsByLength<Row>& rows_by_length, Fill fill,
                 Drain drain) {
    for (const auto& [length, host_rows] : rows_by_length) {
      const Arena::Scope scratch(arena_);
      const FftPlan& plan = fft_plans_.get(direction, length);
      const FftBatch batch = plan.prepare(arena_);
      const DeviceSpan<const Row> rows = upload(host_rows);
      for (int first = 0; first < rows.size; first += batch.rows) {
        const auto part = rows.subspan(first, std::min(batch.rows, rows.size - first));
        fill(part, batch, stream());
        plan.enqueue(batch);
        drain(part, batch, stream());
      }
    }
  }

 private:
  Device device_;
  Stream stream_;
  Arena arena_;
  Staging staging_;
  FftPlans fft_plans_;
};

}  // namespace shakemill::kernels::cuda
