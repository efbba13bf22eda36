#pragma once

#include <filesystem>

#include "host/pipeline/processor.hpp"
#include "host/pipeline/verify/audit.hpp"

namespace shakemill::pipeline {

/// Sets a back end against the reference, record by record: its arithmetic on the same plans, and
/// the corners that each would choose by itself.
class RecordAudit {
 public:
  RecordAudit(const Recipe& recipe, const std::filesystem::path& corners);

  /// Returns the back end's own result.
  RecordResult run(kernels::Backend& backend, const Record& record, Ledger& ledger) const;

 private:
  double cutoff_;
  Processor whole_;
  Processor corners_only_;
};

}  // namespace shakemill::pipeline
