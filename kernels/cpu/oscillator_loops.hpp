#pragma once

// The innermost loop of the engine: one oscillator per vector lane, several vectors at a time.

#include <array>
#include <cstddef>
#include <span>

#include "kernels/cpu/lanes.hpp"

namespace shakemill::kernels::cpu {

std::size_t vector_lanes();

/// math::OscillatorStep for each lane. Lanes without an oscillator hold zeros.
struct LaneSteps {
  LaneValues xx, xv, xa0, xa1, vx, vv, va0, va1, two_damping;
};

/// Enough to replay a stretch of chunk_steps later, and to tell whether that is worth it.
struct Checkpoint {
  LaneValues x, v;    ///< Before the stretch.
  LaneValues peak_x;  ///< Within it.
};

inline constexpr std::size_t chunk_steps = 64;

/// Oscillators part of the way through an input.
struct Swing {
  LaneValues x{}, v{};
  LaneValues peak_x{}, peak_v{}, peak_total{};  ///< The last is of x + two_damping v.
  const LaneSteps* steps = nullptr;
  const float* input = nullptr;  ///< At the current step.
  Checkpoint* log = nullptr;     ///< Where the next chunk is recorded, if anywhere.
};

/// One vector's step waits for its last; three together keep the FMA units busy.
inline constexpr std::size_t swings_in_flight = 3;

/// Advances up to swings_in_flight by `steps`, which must be whole chunks except at the input's
/// end.
void advance_swings(std::span<Swing* const> swings, std::size_t steps);

/// Runs again from a checkpoint, keeping x after each of at most chunk_steps steps, for two inputs.
void replay_chunk(const LaneSteps& oscillators, std::array<const Checkpoint*, 2> from,
                  std::array<const float*, 2> inputs, std::size_t steps,
                  std::array<LaneValues*, 2> histories);

}  // namespace shakemill::kernels::cpu
