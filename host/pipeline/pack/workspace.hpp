#pragma once

// The steps of one call of `pack`, and what they share.

#include <cstdint>
#include <mutex>
#include <string>

#include "host/pipeline/pack/scratch.hpp"
#include "host/store/archive.hpp"
#include "shakemill/pack.hpp"

namespace shakemill::packing {

/// Passes progress to the caller from any thread. All but `message` throw Interrupted on request.
class Reporter {
 public:
  explicit Reporter(const Control& control) : control_(control) {}

  void begin(std::string task, std::string unit, std::uint64_t total);
  void advance(std::uint64_t done);
  void check_stop();
  void message(const std::string& text);

 private:
  const Control& control_;
  Progress progress_;
  std::mutex mutex_;
};

struct Workspace {
  const PackOptions& options;
  Reporter reporter;
  Spool spool;
  Index index;
};

/// What became of a file when it was read.
struct FileNote {
  std::string source;
  std::string checksum;
  std::int64_t channels = 0;
  std::int64_t stored = 0;
  std::string problems;
  std::string skipped;
};

/// The caller holds the index's lock, if threads share it.
void note_file(Index& index, const FileNote& note);

/// 1. Enters the channels that the archive holds.
void enter_archive(Workspace& work, const store::Archive& archive);

/// 2. Enters the files in and under the inputs.
void find_inputs(Workspace& work);

/// 3. Reads them in parallel, and spools the channels that the archive lacks.
void read_inputs(Workspace& work);

/// 4. Groups the channels into records, and writes those in batches.
void store_records(Workspace& work, const store::Archive& archive, store::ArchiveWriter& writer,
                   PackSummary& summary);

/// 5. Brings the archive's files.csv up to date, and counts the files.
void update_file_list(Workspace& work, PackSummary& summary);

}  // namespace shakemill::packing
