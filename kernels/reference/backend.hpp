#pragma once

#include <memory>

#include "kernels/backend.hpp"

namespace shakemill::kernels::reference {

/// Scalar, double precision and textbook. It shares no arithmetic with the others, which it judges.
std::unique_ptr<Backend> make_backend();

}  // namespace shakemill::kernels::reference
