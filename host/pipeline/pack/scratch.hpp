#pragma once

// What `pack` has read and not yet stored. It lies on disk, so that memory does not grow with the
// input, in files that have no name, so that no crash leaves anything behind.

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <map>
#include <mutex>
#include <string>
#include <string_view>

#include "host/store/disk.hpp"
#include "host/tables/sqlite.hpp"
#include "shakemill/table.hpp"

namespace shakemill::packing {

struct Extent {
  std::int64_t offset = 0;
  std::int64_t size = 0;
};

/// Bytes that are appended and read back, by any thread. Failures throw Error.
class Spool {
 public:
  /// The caller holds the archive's lock.
  explicit Spool(const std::filesystem::path& archive);

  Extent append(std::string_view bytes);
  [[nodiscard]] std::string read(Extent extent) const;

 private:
  std::filesystem::path path_;
  store::Descriptor file_;
  std::atomic<std::int64_t> end_ = 0;
};

/// The tables of one call; scratch.cpp has the schema. Threads that share it hold its lock.
class Index {
 public:
  Index();

  /// Ready to step. `sql` is a literal, and asking with it again restarts its statement.
  tables::Statement& query(const char* sql, std::initializer_list<Cell> parameters = {});

  /// Returns how many rows were changed.
  int run(const char* sql, std::initializer_list<Cell> parameters = {});

  /// The first column of the first row, or 0.
  std::int64_t number(const char* sql, std::initializer_list<Cell> parameters = {});

  [[nodiscard]] std::unique_lock<std::mutex> lock() { return std::unique_lock(mutex_); }

 private:
  tables::Database database_;
  std::map<const char*, tables::Statement> statements_;
  std::mutex mutex_;
};

}  // namespace shakemill::packing
