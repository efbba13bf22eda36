#include "host/tables/where.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "host/support/text.hpp"
#include "host/support/utc.hpp"
#include "shakemill/error.hpp"

namespace shakemill::tables {
namespace {

/// Times compare as instants, so that '2019-07-06 12:00' and '2019-07-06T21:00+09:00' both work.
/// A year or a month alone compares as text, which puts it at its beginning.
int compare_times(void* /*unused*/, int first_size, const void* first, int second_size,
                  const void* second) {
  const std::string_view left(static_cast<const char*>(first), first_size);
  const std::string_view right(static_cast<const char*>(second), second_size);
  const auto left_time = parse_utc(left);
  const auto right_time = parse_utc(right);
  if (!left_time || !right_time) return left.compare(right);
  return static_cast<int>(*left_time > *right_time) - static_cast<int>(*left_time < *right_time);
}

const char* declaration(FieldType type) {
  if (type == FieldType::time) return "TEXT COLLATE utc";
  if (type == FieldType::text) return "TEXT";
  return type == FieldType::real ? "REAL" : "INTEGER";
}

/// SQLite would take 2019-07-06 for a subtraction.
void refuse_bare_dates(std::string_view expression) {
  constexpr std::size_t date_size = 10;
  bool quoted = false;
  for (std::size_t i = 0; i + date_size <= expression.size(); ++i) {
    if (expression[i] == '\'') quoted = !quoted;
    const std::string_view date = expression.substr(i, date_size);
    if (!quoted && date[4] == '-' && date[7] == '-' && parse_utc(date)) {
      throw Error(fmt::format("a date goes in single quotes: '{}'", date));
    }
  }
}

/// These reach outside, take unbounded time or differ from call to call.
bool is_barred_function(std::string_view name) {
  constexpr std::array<std::string_view, 6> barred{"load_extension", "random", "randomblob",
                                                   "zeroblob",       "printf", "format"};
  return std::ranges::find(barred, name) != barred.end();
}

}  // namespace

Where::Where(std::string expression, Scope scope)
    : expression_(std::move(expression)), scope_(scope) {
  create_table();
  try {
    refuse_bare_dates(expression_);
    compile();
  } catch (const Error& error) {
    throw Error(explain(error.what()));
  }
  std::string assignments = "rowid = rowid";
  for (const Column* column : used_) assignments += fmt::format(", \"{}\" = ?", column->name);
  load_.emplace(database_, "UPDATE channels SET " + assignments);
}

void Where::create_table() {
  sqlite3* const handle = database_.handle();
  sqlite3_create_collation(handle, "utc", SQLITE_UTF8, nullptr, compare_times);
  // Otherwise a mistyped "column" would silently be a string.
  sqlite3_db_config(handle, SQLITE_DBCONFIG_DQS_DML, 0, static_cast<int*>(nullptr));
  sqlite3_limit(handle, SQLITE_LIMIT_LENGTH, 1 << 16);
  sqlite3_limit(handle, SQLITE_LIMIT_LIKE_PATTERN_LENGTH, 1000);
  std::string columns;
  for (const Column& column : columns_of(scope_)) {
    columns += fmt::format("{}\"{}\" {}", columns.empty() ? "" : ", ", column.name,
                           declaration(column.type));
  }
  database_.execute("CREATE TABLE channels (" + columns + "); INSERT INTO channels DEFAULT VALUES");
}

void Where::compile() {
  const auto authorizer = [](void* self, int action, const char* /*table*/, const char* name,
                             const char* /*database*/, const char* /*view*/) {
    return static_cast<Where*>(self)->authorize(action, name);
  };
  sqlite3_set_authorizer(database_.handle(), authorizer, this);
  // Text that breaks out of one of these two frames cannot also fit the other. The line end closes
  // a trailing comment.
  const Statement as_filter(database_, "SELECT 1 FROM channels WHERE (" + expression_ + "\n)");
  selects_ = 0;
  test_.emplace(database_, "SELECT CASE WHEN " + expression_ + "\nTHEN 1 END FROM channels");
  selects_ = 0;
  if (test_->has_parameters()) throw Error("a parameter has no value; put text in single quotes");
}

int Where::authorize(int action, const char* name) {
  if (action == SQLITE_UPDATE) return SQLITE_OK;  // Ours: an expression cannot hold one.
  if (action == SQLITE_SELECT && ++selects_ == 1) return SQLITE_OK;
  if (action == SQLITE_FUNCTION) {
    if (!is_barred_function(name)) return SQLITE_OK;
    refusal_ = fmt::format("the function {} is not allowed", name);
    return SQLITE_DENY;
  }
  if (action == SQLITE_READ) {
    for (const Column& column : columns_of(scope_)) {
      if (column.name == name && std::ranges::count(used_, &column) == 0) used_.push_back(&column);
    }
    return SQLITE_OK;
  }
  refusal_ = "a query is not allowed; give a condition on one channel";
  return SQLITE_DENY;
}

std::string Where::explain(const std::string& message) const {
  constexpr std::string_view unknown = "no such column: ";
  std::string cause = (refusal_.empty() ? message : refusal_) +
                      ". Give one SQLite expression, such as: magnitude >= 6 AND network = 'NZ'";
  if (message.starts_with(unknown)) {
    std::string name = message.substr(unknown.size());
    // Newer versions of SQLite quote the name and add a hint.
    if (name.starts_with('"')) name = name.substr(1, name.find('"', 1) - 1);
    try {
      column_named(name, scope_);
    } catch (const Error& error) {
      cause = std::string(error.what()) + " Text goes in single quotes.";
    }
  }
  return fmt::format("--where {}: {}", in_quotes(expression_), cause);
}

bool Where::holds(const ChannelInfo& channel, const ChannelResult* result) {
  try {
    test_->restart();
    load_->restart();
    for (const Column* column : used_) load_->bind(column->get(channel, result));
    load_->step();
    selects_ = 0;  // SQLite may compile a statement again when it sees fit.
    return test_->step() && test_->integer(0) != 0;
  } catch (const Error& error) {
    throw Error(fmt::format("--where {}, at channel {}: {}", in_quotes(expression_),
                            channel.channel_id, error.what()));
  }
}

}  // namespace shakemill::tables
