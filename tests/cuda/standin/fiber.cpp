#include "tests/cuda/standin/fiber.hpp"

#include <boost/context/protected_fixedsize_stack.hpp>
#include <utility>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

// Weak, so that they are null in a program without ASan.
extern "C" {
[[gnu::weak]] void __sanitizer_start_switch_fiber(void**, const void*, std::size_t);
[[gnu::weak]] void __sanitizer_finish_switch_fiber(void*, const void**, std::size_t*);
}

namespace shakemill::standin {
namespace {

constexpr std::size_t fiber_stack_bytes = std::size_t{128} << 10U;

void announce_leaving(void** saved, const void* to_bottom, std::size_t to_size) {
  if (__sanitizer_start_switch_fiber != nullptr) {
    __sanitizer_start_switch_fiber(saved, to_bottom, to_size);
  }
}

void announce_arrival(void* saved, const void** from_bottom, std::size_t* from_size) {
  if (__sanitizer_finish_switch_fiber != nullptr) {
    __sanitizer_finish_switch_fiber(saved, from_bottom, from_size);
  }
}

/// As nvcc's -ftz does. The setting belongs to the fiber.
void flush_denormals() {
#ifdef __SSE__
  constexpr unsigned flush_results_and_operands = 0x8040;
  _mm_setcsr(_mm_getcsr() | flush_results_and_operands);
#endif
}

}  // namespace

Fiber::Fiber() {
  namespace context = boost::context;
  context::protected_fixedsize_stack allocator(fiber_stack_bytes);
  const context::stack_context stack = allocator.allocate();
  own_stack_ = {static_cast<char*>(stack.sp) - stack.size, stack.size};
  inside_ = context::fiber(std::allocator_arg, context::preallocated(stack.sp, stack.size, stack),
                           allocator, [this](context::fiber&& caller) -> context::fiber {
                             announce_arrival(nullptr, &caller_stack_.bottom, &caller_stack_.size);
                             outside_ = std::move(caller);
                             flush_denormals();
                             for (;;) {
                               (*task_)();
                               task_ = nullptr;
                               suspend();
                             }
                           });
}

void Fiber::start(const std::function<void()>& task) {
  task_ = &task;
  resume();
}

void Fiber::resume() {
  void* saved = nullptr;
  announce_leaving(&saved, own_stack_.bottom, own_stack_.size);
  inside_ = std::move(inside_).resume();
  announce_arrival(saved, nullptr, nullptr);
}

void Fiber::suspend() {
  void* saved = nullptr;
  announce_leaving(&saved, caller_stack_.bottom, caller_stack_.size);
  outside_ = std::move(outside_).resume();
  announce_arrival(saved, &caller_stack_.bottom, &caller_stack_.size);
}

}  // namespace shakemill::standin
