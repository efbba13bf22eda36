#pragma once

// HDF5's stock filters (shuffle, deflate, Fletcher-32), done here so that they run outside the
// library's lock, and faster.

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace shakemill::store {

using Bytes = std::vector<unsigned char>;

inline constexpr std::size_t chunk_checksum_bytes = 4;

struct ChunkCodec {
  bool deflated = false;
  std::size_t shuffled_bytes = 1;  ///< The size of the elements that are shuffled; 1 for none.

  void encode(Bytes& chunk) const;

  /// False if the chunk is damaged, or does not hold `size` bytes.
  [[nodiscard]] bool decode(Bytes& chunk, std::size_t size) const;
};

/// As HDF5 computes it. It is 0 only if all bytes are.
std::uint32_t fletcher32(std::span<const unsigned char> bytes);

}  // namespace shakemill::store
