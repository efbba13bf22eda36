#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/tables/columns.hpp"
#include "host/tables/sqlite.hpp"

namespace shakemill::tables {

/// A user's SQLite expression, evaluated on a table that holds one channel at a time. With no
/// subquery allowed, its work is bounded by its length. For one thread at a time.
class Where {
 public:
  /// Throws Error unless the text is one expression over the columns of the scope.
  Where(std::string expression, Scope scope);
  Where(const Where&) = delete;
  Where& operator=(const Where&) = delete;

  /// False also where the value is NULL.
  bool holds(const ChannelInfo& channel, const ChannelResult* result);

 private:
  void create_table();
  void compile();
  int authorize(int action, const char* name);
  [[nodiscard]] std::string explain(const std::string& message) const;

  std::string expression_;
  Scope scope_;
  Database database_;
  std::vector<const Column*> used_;
  int selects_ = 0;      ///< In the statement that is being compiled.
  std::string refusal_;  ///< Why the authorizer said no.
  std::optional<Statement> load_;
  std::optional<Statement> test_;
};

}  // namespace shakemill::tables
