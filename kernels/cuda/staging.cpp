#include "kernels/cuda/staging.hpp"

#include <algorithm>
#include <cstring>

#include "kernels/cuda/status.hpp"

namespace shakemill::kernels::cuda {
namespace {

constexpr std::size_t piece_alignment = 16;

}  // namespace

Staging::Staging(std::size_t buffer_bytes, cudaStream_t stream)
    : stream_(stream), buffer_bytes_(buffer_bytes - buffer_bytes % piece_alignment) {
  for (Buffer& buffer : buffers_) {
    void* memory = nullptr;
    check(cudaMallocHost(&memory, buffer_bytes_), "allocating pinned host memory");
    buffer.memory.reset(static_cast<std::byte*>(memory));
    // A waiting thread sleeps, which leaves its core to those that read and write files.
    cudaEvent_t event = nullptr;
    check(cudaEventCreateWithFlags(&event, cudaEventDisableTiming | cudaEventBlockingSync),
          "creating an event");
    buffer.copied.reset(event);
  }
}

void Staging::upload(void* device, std::size_t bytes, const Producer& produce) {
  for (std::size_t done = 0; done < bytes;) {
    const std::span<std::byte> piece = reserve(bytes - done);
    produce(piece);
    check(cudaMemcpyAsync(static_cast<std::byte*>(device) + done, piece.data(), piece.size(),
                          cudaMemcpyHostToDevice, stream_),
          "copying to the device");
    done += piece.size();
  }
}

void Staging::download(void* host, const void* device, std::size_t bytes) {
  for (std::size_t done = 0; done < bytes;) {
    const std::span<std::byte> piece = reserve(bytes - done);
    check(cudaMemcpyAsync(piece.data(), static_cast<const std::byte*>(device) + done, piece.size(),
                          cudaMemcpyDeviceToHost, stream_),
          "copying from the device");
    buffers_[current_].deliveries.push_back({static_cast<std::byte*>(host) + done, piece});
    done += piece.size();
  }
}

void Staging::finish() {
  check(cudaEventRecord(buffers_[current_].copied.get(), stream_), "recording an event");
  deliver(buffers_[1 - current_]);
  deliver(buffers_[current_]);
  used_ = 0;
}

void Staging::abandon() {
  for (Buffer& buffer : buffers_) buffer.deliveries.clear();
}

std::span<std::byte> Staging::reserve(std::size_t bytes) {
  if (used_ == buffer_bytes_) {
    check(cudaEventRecord(buffers_[current_].copied.get(), stream_), "recording an event");
    current_ = 1 - current_;
    deliver(buffers_[current_]);
    used_ = 0;
  }
  const std::span piece(buffers_[current_].memory.get() + used_,
                        std::min(bytes, buffer_bytes_ - used_));
  used_ += (piece.size() + piece_alignment - 1) / piece_alignment * piece_alignment;
  return piece;
}

void Staging::deliver(Buffer& buffer) {
  check(cudaEventSynchronize(buffer.copied.get()), "running the queued work");
  for (const Delivery& delivery : buffer.deliveries) {
    std::memcpy(delivery.host, delivery.pinned.data(), delivery.pinned.size());
  }
  buffer.deliveries.clear();
}

}  // namespace shakemill::kernels::cuda
