#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "host/store/folder.hpp"
#include "shakemill/record.hpp"

namespace shakemill::store {

enum class Outcome : std::uint8_t { packed, duplicate, skipped, failed };

/// A file that `pack` met.
struct InputFile {
  std::string source;
  std::string checksum;
  Outcome outcome = Outcome::packed;
  std::string note;  ///< Why it was not packed.
};

/// One file of an archive. Opening reads next to nothing. Every member may throw Damaged, and may
/// be called from several threads at once.
class Batch {
 public:
  explicit Batch(const std::filesystem::path& path);
  Batch(Batch&&) noexcept;
  ~Batch();

  /// Reads no samples.
  [[nodiscard]] Catalogue catalogue() const;

  /// The entries of the archive's list of input files that were published with this batch.
  [[nodiscard]] std::vector<InputFile> input_files() const;

  /// Some of the records of `catalogue`, which is this batch's, perhaps with fields filled in.
  /// Ascending neighbours are the cheapest. Headers are left empty unless asked for.
  [[nodiscard]] std::vector<Record> read(const Catalogue& catalogue,
                                         std::span<const std::size_t> records,
                                         bool with_headers = false) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Streams records into a batch, which appears whole at `publish` or not at all. Throws Error if
/// the disk is full.
class BatchWriter {
 public:
  explicit BatchWriter(const std::filesystem::path& path);
  ~BatchWriter();

  /// Compresses on the threads of the caller's oneTBB arena.
  void add(const Record& record);
  void add(InputFile file);
  void publish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace shakemill::store
