#pragma once

#include <cstdint>

namespace shakemill {

/// `fourier` is the engine's own correction; the others are time-domain chains run on the host.
enum class Scheme : std::uint8_t { fourier, agram, caltech, usc };

/// Choices of the classic time-domain schemes.
struct ClassicOptions {
  Scheme scheme = Scheme::fourier;
};

}  // namespace shakemill
