#include "kernels/cpu/oscillator_loops.hpp"

#include <algorithm>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/oscillator_loops.cpp"
#include <hwy/foreach_target.h>
#include "kernels/cpu/vectors-inl.hpp"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace shakemill::kernels::cpu::HWY_NAMESPACE {

/// The vector twin of math::advance.
HWY_INLINE void step(const LaneSteps& by, Vector a0, Vector a1, Vector& x, Vector& v) {
  const Vector pushed_x = hn::MulAdd(load(by.xa1), a1, hn::MulAdd(load(by.xa0), a0, x));
  const Vector pushed_v = hn::MulAdd(load(by.va1), a1, hn::MulAdd(load(by.va0), a0, v));
  const Vector next_x = hn::MulAdd(load(by.xv), v, hn::MulAdd(load(by.xx), x, pushed_x));
  v = hn::MulAdd(load(by.vx), x, hn::MulAdd(load(by.vv), v, pushed_v));
  x = next_x;
}

/// A Swing in registers.
class Moving {
 public:
  HWY_INLINE explicit Moving(Swing& swing)
      : x_(load(swing.x)),
        v_(load(swing.v)),
        peak_x_(hn::Zero(Floats{})),
        peak_v_(load(swing.peak_v)),
        peak_total_(load(swing.peak_total)),
        steps_(*swing.steps),
        input_(swing.input),
        swing_(swing) {}

  HWY_INLINE void begin_chunk() {
    if (swing_.log == nullptr) return;
    store(x_, swing_.log->x);
    store(v_, swing_.log->v);
  }

  HWY_INLINE void take_step(std::size_t i) {
    step(steps_, hn::Set(Floats{}, input_[i]), hn::Set(Floats{}, input_[i + 1]), x_, v_);
    peak_x_ = raised(peak_x_, x_);
    peak_v_ = raised(peak_v_, v_);
    peak_total_ = raised(peak_total_, hn::MulAdd(load(steps_.two_damping), v_, x_));
  }

  HWY_INLINE void end_chunk() {
    if (swing_.log != nullptr) store(peak_x_, swing_.log++->peak_x);
    store(hn::Max(peak_x_, load(swing_.peak_x)), swing_.peak_x);
    peak_x_ = hn::Zero(Floats{});
  }

  HWY_INLINE void finish(std::size_t steps) {
    store(x_, swing_.x);
    store(v_, swing_.v);
    store(peak_v_, swing_.peak_v);
    store(peak_total_, swing_.peak_total);
    swing_.input += steps;
  }

 private:
  Vector x_, v_, peak_x_, peak_v_, peak_total_;
  const LaneSteps& steps_;
  const float* input_;
  Swing& swing_;
};

template <typename... Swings>
HWY_INLINE void advance_together(std::size_t steps, Swings... swings) {
  for (std::size_t first = 0; first < steps; first += chunk_steps) {
    const std::size_t last = std::min(steps, first + chunk_steps);
    (swings.begin_chunk(), ...);
    for (std::size_t i = first; i < last; ++i) (swings.take_step(i), ...);
    (swings.end_chunk(), ...);
  }
  (swings.finish(steps), ...);
}

void advance_swings(std::span<Swing* const> swings, std::size_t steps) {
  static_assert(swings_in_flight == 3);
  if (swings.size() == 3) {
    advance_together(steps, Moving(*swings[0]), Moving(*swings[1]), Moving(*swings[2]));
  } else if (swings.size() == 2) {
    advance_together(steps, Moving(*swings[0]), Moving(*swings[1]));
  } else {
    advance_together(steps, Moving(*swings[0]));
  }
}

void replay_chunk(const LaneSteps& given, std::array<const Checkpoint*, 2> from,
                  std::array<const float*, 2> inputs, std::size_t steps,
                  std::array<LaneValues*, 2> histories) {
  const Floats d;
  const LaneSteps oscillators = given;  // A copy that the stores below cannot alias.
  Vector x1 = load(from[0]->x);
  Vector v1 = load(from[0]->v);
  Vector x2 = load(from[1]->x);
  Vector v2 = load(from[1]->v);
  for (std::size_t i = 0; i < steps; ++i) {
    step(oscillators, hn::Set(d, inputs[0][i]), hn::Set(d, inputs[0][i + 1]), x1, v1);
    step(oscillators, hn::Set(d, inputs[1][i]), hn::Set(d, inputs[1][i + 1]), x2, v2);
    store(x1, histories[0][i]);
    store(x2, histories[1][i]);
  }
}

std::size_t vector_lanes() { return hn::Lanes(Floats{}); }

}  // namespace shakemill::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shakemill::kernels::cpu {

HWY_EXPORT(advance_swings);
HWY_EXPORT(replay_chunk);
HWY_EXPORT(vector_lanes);

void advance_swings(std::span<Swing* const> swings, std::size_t steps) {
  HWY_DYNAMIC_DISPATCH(advance_swings)(swings, steps);
}

void replay_chunk(const LaneSteps& oscillators, std::array<const Checkpoint*, 2> from,
                  std::array<const float*, 2> inputs, std::size_t steps,
                  std::array<LaneValues*, 2> histories) {
  HWY_DYNAMIC_DISPATCH(replay_chunk)(oscillators, from, inputs, steps, histories);
}

std::size_t vector_lanes() { return HWY_DYNAMIC_DISPATCH(vector_lanes)(); }

}  // namespace shakemill::kernels::cpu
#endif
