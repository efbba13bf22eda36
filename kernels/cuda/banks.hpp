#pragma once

#include <cstddef>
#include <map>
#include <vector>

#include "kernels/cuda/lane.hpp"
#include "kernels/math/oscillator.hpp"
#include "kernels/plan.hpp"

namespace shakemill::kernels::cuda {

/// Oscillators of one bank that have the same substeps.
struct OscillatorGroup {
  struct Member {
    std::size_t result;  ///< Its position in ChannelMotion::oscillators, or in PairMotion::sd_cm.
    double omega_rad_s;
    double velocity_scale;
  };
  std::vector<Member> members;
  DeviceSpan<const math::OscillatorStep> steps;  ///< The members', and then padding.
};

/// Groups by their substeps.
using OscillatorGroups = std::map<std::size_t, OscillatorGroup>;

struct DeviceBank {
  OscillatorGroups all;
  OscillatorGroups rotated;  ///< Those marked `rotd`.
  std::size_t rotated_count = 0;
};

/// Makes the coefficients, in double and beyond, and uploads them.
DeviceBank upload_bank(Lane& lane, const OscillatorBank& bank);

}  // namespace shakemill::kernels::cuda
