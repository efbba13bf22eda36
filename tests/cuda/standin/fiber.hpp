#pragma once

#include <boost/context/fiber.hpp>
#include <cstddef>
#include <functional>

namespace shakemill::standin {

/// A stack of its own, on which one task after another runs. Switches are announced to ASan.
class Fiber {
 public:
  Fiber();

  /// Runs a task until it ends or suspends. The fiber must be idle.
  void start(const std::function<void()>& task);

  /// Goes on with the suspended task.
  void resume();

  /// Called by the task: returns from start() or resume().
  void suspend();

  [[nodiscard]] bool idle() const { return task_ == nullptr; }

 private:
  struct Stack {
    const void* bottom = nullptr;
    std::size_t size = 0;
  };

  const std::function<void()>* task_ = nullptr;
  boost::context::fiber inside_;
  boost::context::fiber outside_;
  Stack own_stack_;
  Stack caller_stack_;
};

}  // namespace shakemill::standin
