#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "kernels/cuda/handles.hpp"

namespace shakemill::kernels::cuda {

/// Copies of any size between ordinary memory and the device, through two pinned buffers: the host
/// fills or empties one while the other is on the bus.
class Staging {
 public:
  /// Writes the next bytes of an upload. All pieces but the last are multiples of 16 bytes.
  using Producer = std::function<void(std::span<std::byte> piece)>;

  Staging(std::size_t buffer_bytes, cudaStream_t stream);

  /// `produce` is done with when this returns.
  void upload(void* device, std::size_t bytes, const Producer& produce);

  /// `host` is written some time before finish() returns, and must live until then.
  void download(void* host, const void* device, std::size_t bytes);

  /// Waits for all work on the stream, and completes the downloads.
  void finish();

  /// Forgets the downloads, whose destinations may be gone.
  void abandon();

 private:
  struct Delivery {
    std::byte* host;
    std::span<const std::byte> pinned;
  };
  struct Buffer {
    PinnedMemory memory;
    Event copied;  ///< Follows the last copy that uses the buffer.
    std::vector<Delivery> deliveries;
  };

  /// Pinned memory for the next copy: at least one byte, and at most `bytes`.
  std::span<std::byte> reserve(std::size_t bytes);
  static void deliver(Buffer& buffer);

  cudaStream_t stream_;
  std::size_t buffer_bytes_;
  std::array<Buffer, 2> buffers_;
  std::size_t current_ = 0;
  std::size_t used_ = 0;
};

}  // namespace shakemill::kernels::cuda
