#pragma once

#include <memory>
#include <span>
#include <vector>

#include "shakemill/control.hpp"
#include "shakemill/recipe.hpp"
#include "shakemill/record.hpp"
#include "shakemill/result.hpp"

namespace shakemill {

/// Processes records that are in memory, with no files. It is cheap to call again and again, and
/// several threads may call it at once; each call works on its caller's thread.
class Engine {
 public:
  /// Throws Error for a bad recipe, or for a back end that cannot run.
  explicit Engine(const Recipe& recipe, const Resources& resources = {},
                  const Control& control = {});

  [[nodiscard]] const Axes& axes() const;

  /// One result per record. A channel needs its samples and `info.dt_s`, and a pair also needs
  /// `info.direction`. A bad channel ends as `failed`, with the reason.
  [[nodiscard]] std::vector<RecordResult> process(std::span<const Record> records) const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace shakemill
