#pragma once

// Owners of SQLite's handles. Failures throw Error with SQLite's own words.

#include <sqlite3.h>

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "shakemill/table.hpp"

namespace shakemill::tables {

/// A private database in memory. It spills into a temporary file, which no crash leaves behind,
/// once it outgrows a few megabytes. For one thread at a time.
class Database {
 public:
  Database();

  void execute(const std::string& sql);
  [[nodiscard]] sqlite3* handle() const { return handle_.get(); }

 private:
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_{nullptr, sqlite3_close_v2};
};

class Statement {
 public:
  /// Throws unless `sql` is exactly one statement.
  Statement(const Database& database, const std::string& sql);

  /// Starts again, and binds from the first parameter on.
  Statement& restart();
  Statement& bind(const Cell& cell);
  Statement& bind_doubles(std::span<const double> values);

  /// True if there is a row.
  bool step();

  /// Of the current row. NULL gives 0 or nothing.
  [[nodiscard]] std::int64_t integer(int column) const;
  [[nodiscard]] double real(int column) const;
  [[nodiscard]] std::string text(int column) const;
  [[nodiscard]] std::vector<double> doubles(int column) const;

  [[nodiscard]] bool has_parameters() const;

 private:
  void check(int code) const;

  sqlite3* database_;
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_{nullptr, sqlite3_finalize};
  int bound_ = 0;
};

}  // namespace shakemill::tables
