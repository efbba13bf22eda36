#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <vector>

#include "host/store/archive.hpp"
#include "host/tables/selector.hpp"
#include "shakemill/process.hpp"

namespace shakemill::pipeline {

/// False if the job names agency files. Throws Error if its inputs are neither those nor one
/// archive.
bool reads_archive(const Job& job);

/// The records that a job works on: those of its archive, or of its agency files, that match its
/// selection, with the tables of events and stations filled in.
class JobInput {
 public:
  /// Agency files are packed into `own_archive`, which is not touched otherwise. Throws Error.
  JobInput(const Job& job, const std::filesystem::path& own_archive, const Control& control);

  [[nodiscard]] const store::Archive& archive() const { return archive_; }

  /// Of agency files; empty for an archive.
  [[nodiscard]] const PackSummary& packed() const { return packed_; }

  /// Fills the channels in, and drops the records that do not match. Threads may share this.
  void select(store::Catalogue& catalogue);

  /// Visits each batch with its selected records, for `Batch::read`. Returns the files and
  /// batches that could not be read.
  std::vector<Problem> for_each(
      const std::function<void(const store::Batch&, const store::Catalogue&)>& visit);

  /// Rows of the tables of events and stations that no channel so far has matched.
  [[nodiscard]] std::vector<Problem> unmatched_rows() const { return selector_.unmatched_rows(); }

 private:
  tables::Selector selector_;
  PackSummary packed_;
  store::Archive archive_;
};

}  // namespace shakemill::pipeline
