#pragma once

#include <stdexcept>

namespace shakemill {

/// Every failure that a user can cause. The text says where, what was found and what to do.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Thrown once `Control::stop_requested` answers true. What was stored until then stays valid.
class Interrupted : public Error {
 public:
  using Error::Error;
};

}  // namespace shakemill
