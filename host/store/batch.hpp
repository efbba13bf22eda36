#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "host/store/folder.hpp"
#include "shakemill/record.hpp"

namespace shakemill::store {

/// One file of an archive. Opening reads next to nothing. Every member may throw Damaged, and may
/// be called from several threads at once.
class Batch {
 public:
  explicit Batch(const std::filesystem::path& path, ReplacedIds left_out = {});
  Batch(Batch&&) noexcept;
  ~Batch();

  /// How many it stores, replaced ones included; far quicker than the catalogue.
  [[nodiscard]] std::size_t channels() const;

  /// Reads no samples.
  [[nodiscard]] Catalogue catalogue() const;

  /// The ids of the earlier records that this batch replaces.
  [[nodiscard]] std::vector<std::string> replaces() const;

  /// Some of the records of `catalogue`, which is from this batch, perhaps with fields filled in.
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
  void replace(std::string record_id);
  void publish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace shakemill::store
