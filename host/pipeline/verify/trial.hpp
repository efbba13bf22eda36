#pragma once

#include <mutex>
#include <span>
#include <string>

#include "host/pipeline/processor.hpp"
#include "kernels/backend.hpp"
#include "shakemill/control.hpp"

namespace shakemill::pipeline {

/// No GPU has run the CUDA code, so before a run trusts it, it must agree with the reference on the
/// first of the user's own channels. Other back ends pass at once.
class BackendTrial {
 public:
  /// Call it with each block before the block is processed; threads wait for the verdict. Throws
  /// kernels::BackendFault on a mismatch.
  void require_agreement(const Processor& processor, kernels::Backend& backend,
                         std::span<const Record> records, const Control& control);

 private:
  std::mutex mutex_;
  std::size_t checked_channels_ = 0;
  std::string mismatch_;
};

}  // namespace shakemill::pipeline
