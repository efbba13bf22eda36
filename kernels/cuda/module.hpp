#pragma once

// All that the program knows of the CUDA back end. It is a module, loaded at run time, so that the
// program starts where CUDA is absent.

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kernels/backend.hpp"
#include "shakemill/devices.hpp"

namespace shakemill::kernels::cuda {

struct Module {
  bool standin;  ///< The tests' build, which runs the CUDA sources on the host.

  /// At least one device, or an Error that says why there is none.
  std::vector<Device> (*devices)();

  /// `threads` is the number that will load blocks at once. Throws Error.
  std::unique_ptr<Backend> (*make_backend)(std::span<const Device> devices, std::size_t threads);
};

/// C++ objects cross the boundary, so both sides must come from the same sources and standard
/// library. The sizes tell apart most builds that share a version number.
inline std::string module_version() {
  std::size_t layout = 0;
  for (const std::size_t size :
       {sizeof(Module), sizeof(Device), sizeof(Trace), sizeof(Smoothing), sizeof(SpectrumPlan),
        sizeof(DriftPlan), sizeof(Oscillator), sizeof(OscillatorBank), sizeof(ChannelPlan),
        sizeof(RecordPlan), sizeof(ChannelMotion), sizeof(RecordMotion)}) {
    layout = (layout * 31 + size) % 100'003;
  }
  return SHAKEMILL_VERSION "+" + std::to_string(layout);
}

}  // namespace shakemill::kernels::cuda

extern "C" {
/// The module's own module_version(). Nothing else may be called unless it matches.
__attribute__((visibility("default"))) const char* shakemill_cuda_version();
__attribute__((visibility("default"))) const shakemill::kernels::cuda::Module*
shakemill_cuda_module();
}
