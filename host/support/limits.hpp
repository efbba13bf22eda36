#pragma once

// Sizes past which input is refused. docs/limits.md lists them.

#include <cstddef>

namespace shakemill::limits {

inline constexpr std::size_t channel_samples = 20'000'000;
inline constexpr std::size_t file_bytes = std::size_t{1} << 30U;
inline constexpr int bundle_depth = 8;
/// A bundle may expand to this many times its size, or else to `bundle_free_bytes`.
inline constexpr int bundle_expansion = 200;
inline constexpr std::size_t bundle_free_bytes = std::size_t{1} << 26U;
/// A batch ends before it passes this, unless one record does.
inline constexpr std::size_t batch_samples = std::size_t{1} << 25U;
inline constexpr std::size_t record_channels = 64;
inline constexpr std::size_t padded_samples = std::size_t{1} << 25U;
inline constexpr std::size_t upsampled_samples = std::size_t{1} << 27U;
inline constexpr std::size_t oscillators = 20'000;
inline constexpr std::size_t sweep_cases = 256;
inline constexpr std::size_t batches = 1'000'000;
inline constexpr std::size_t stored_text_bytes = 4096;  ///< A longer name or reason is cut short.

}  // namespace shakemill::limits
