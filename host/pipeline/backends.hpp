#pragma once

#include <memory>

#include "kernels/backend.hpp"
#include "shakemill/control.hpp"

namespace shakemill::pipeline {

/// The back end that `resources` names. For `auto` a message says which was taken, and why.
/// Throws Error for an unknown name, or for `cuda` where it cannot run.
std::shared_ptr<kernels::Backend> open_backend(const Resources& resources, const Control& control);

}  // namespace shakemill::pipeline
