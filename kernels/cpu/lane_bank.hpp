#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "kernels/cpu/oscillator_loops.hpp"
#include "kernels/math/oscillator.hpp"
#include "kernels/plan.hpp"

namespace shakemill::kernels::cpu {

/// As many oscillators as a vector has lanes, all with the same substeps.
struct LaneGroup {
  struct Member {
    std::size_t index;       ///< In the bank.
    std::size_t rotd_index;  ///< Among the bank's RotD oscillators, if it is one.
    bool rotd;
    math::OscillatorStep step;
    double omega;
    double velocity_scale;
    /// For the bounds that let it stop early: 1 / omega, 1 / (omega^2 h), and the most that a unit
    /// input can ever add to omega times the state. The last is infinite without damping.
    float per_omega;
    float per_change;
    float resonance;
  };

  LaneSteps steps{};
  std::vector<Member> members;
  std::size_t feed = 0;  ///< Position in LaneBank::substeps.
  bool any_rotd = false;
};

/// An OscillatorBank laid out for the current SIMD target.
struct LaneBank {
  std::vector<std::size_t> substeps;  ///< As make_feeds needs them.
  std::vector<LaneGroup> groups;      ///< The longest-running first.
  std::size_t rotd_count = 0;
};

std::shared_ptr<const LaneBank> lane_bank_for(const std::shared_ptr<const OscillatorBank>& bank);

}  // namespace shakemill::kernels::cpu
