#pragma once

#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "kernels/backend.hpp"

namespace shakemill::pipeline {

/// A plan's answer, or the reason why the back end could not give one.
template <typename Value>
struct Answer {
  Value value{};
  std::string failure;
};

/// Traces that go to the back end when they are first needed. A plan that is too large for it costs
/// the other plans nothing.
class LoadedBlock {
 public:
  LoadedBlock(kernels::Backend& backend, std::vector<kernels::Trace> traces)
      : backend_(backend), traces_(std::move(traces)) {}

  /// A thread may hold one block at a time.
  void release() { block_.reset(); }

  template <typename Plan, typename Value>
  std::vector<Answer<Value>> ask(std::vector<Value> (kernels::Block::*call)(std::span<const Plan>),
                                 std::span<const Plan> plans) {
    std::vector<Answer<Value>> answers;
    if (plans.empty()) return answers;
    std::string failure;
    try {
      if (!block_) block_ = backend_.load(traces_);
      for (Value& value : (*block_.*call)(plans)) answers.push_back({std::move(value), {}});
      return answers;
    } catch (const kernels::TooLarge& error) {
      failure = std::string("too large: ") + error.what();
    }
    if (plans.size() == 1 || !block_)
      return std::vector<Answer<Value>>(plans.size(), {{}, failure});
    for (const auto half : {plans.first(plans.size() / 2), plans.subspan(plans.size() / 2)}) {
      for (Answer<Value>& answer : ask(call, half)) answers.push_back(std::move(answer));
    }
    return answers;
  }

 private:
  kernels::Backend& backend_;
  std::vector<kernels::Trace> traces_;
  std::unique_ptr<kernels::Block> block_;
};

}  // namespace shakemill::pipeline
