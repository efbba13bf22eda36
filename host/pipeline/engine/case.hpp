#pragma once

#include <memory>
#include <optional>
#include <string>

#include "host/pipeline/engine/noise.hpp"
#include "host/pipeline/engine/planner.hpp"
#include "host/schemes/calibration.hpp"
#include "shakemill/recipe.hpp"

namespace shakemill::pipeline {

/// A recipe, with the tables that it names.
struct Case {
  /// Throws Error.
  explicit Case(Recipe given);

  Recipe recipe;
  Planner planner{recipe};
  std::optional<schemes::Calibration> calibration;
  std::optional<NoiseModel> noise;

  /// Two cases share a stage's work when they have the same key for it: the text of all the choices
  /// that the stage reads, apart from the corners.
  std::string recording_key;
  std::string snr_key;
  std::string drift_key;
  std::string motion_key;
};

}  // namespace shakemill::pipeline
