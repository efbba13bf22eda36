#pragma once

#include <optional>
#include <string>

#include "host/tables/columns.hpp"
#include "host/tables/sqlite.hpp"

namespace shakemill::tables {

/// A user's SQLite expression. It is one endless query over a virtual table whose next row is
/// always the channel at hand, so constants and IN lists are worked out once, and only the columns
/// that it names are fetched. With no subquery allowed, its work is bounded by its length. For one
/// thread at a time.
class Where {
 public:
  /// Throws Error unless the text is one expression over the columns of the scope.
  Where(std::string expression, Scope scope);
  Where(const Where&) = delete;
  Where& operator=(const Where&) = delete;

  /// False also where the value is NULL.
  bool holds(const ChannelInfo& channel, const ChannelResult* result);

 private:
  struct ChannelTable;

  void create_table();
  void compile();
  int authorize(int action, const char* name);
  [[nodiscard]] std::string explain(const std::string& message) const;

  std::string expression_;
  Scope scope_;
  const ChannelInfo* channel_ = nullptr;
  const ChannelResult* result_ = nullptr;
  int selects_ = 0;      ///< In the statement that is being compiled.
  std::string refusal_;  ///< Why the authorizer, or a comparison of times, said no.
  Database database_;
  std::optional<Statement> query_;
};

}  // namespace shakemill::tables
