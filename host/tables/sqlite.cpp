#include "host/tables/sqlite.hpp"

#include <cstring>

#include "shakemill/error.hpp"

namespace shakemill::tables {

Database::Database() {
  sqlite3* opened = nullptr;
  const int code = sqlite3_open_v2(
      "", &opened, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, nullptr);
  handle_.reset(opened);
  if (code != SQLITE_OK) throw Error(std::string("cannot start SQLite: ") + sqlite3_errstr(code));
  // One transaction that never ends, as nothing here is meant to last.
  execute("PRAGMA journal_mode = OFF; BEGIN");
}

void Database::execute(const std::string& sql) {
  if (sqlite3_exec(handle(), sql.c_str(), nullptr, nullptr, nullptr) != SQLITE_OK) {
    throw Error(sqlite3_errmsg(handle()));
  }
}

Statement::Statement(const Database& database, const std::string& sql)
    : database_(database.handle()) {
  sqlite3_stmt* prepared = nullptr;
  const char* rest = nullptr;
  const int code = sqlite3_prepare_v2(database_, sql.c_str(), -1, &prepared, &rest);
  handle_.reset(prepared);
  check(code);
  if (rest != sql.c_str() + sql.size()) throw Error("there is more than one statement");
}

Statement& Statement::restart() {
  sqlite3_reset(handle_.get());
  bound_ = 0;
  return *this;
}

// NOLINTBEGIN(performance-no-int-to-ptr): SQLITE_TRANSIENT is such a cast.
Statement& Statement::bind(const Cell& cell) {
  sqlite3_stmt* const statement = handle_.get();
  ++bound_;
  if (const auto* text = std::get_if<std::string>(&cell)) {
    check(sqlite3_bind_text64(statement, bound_, text->data(), text->size(), SQLITE_TRANSIENT,
                              SQLITE_UTF8));
  } else if (const auto* real = std::get_if<double>(&cell)) {
    check(sqlite3_bind_double(statement, bound_, *real));  // NaN becomes NULL.
  } else if (const auto* count = std::get_if<std::int64_t>(&cell)) {
    check(sqlite3_bind_int64(statement, bound_, *count));
  } else {
    check(sqlite3_bind_null(statement, bound_));
  }
  return *this;
}

Statement& Statement::bind_doubles(std::span<const double> values) {
  check(sqlite3_bind_blob64(handle_.get(), ++bound_, values.data(), values.size_bytes(),
                            SQLITE_TRANSIENT));
  return *this;
}
// NOLINTEND(performance-no-int-to-ptr)

bool Statement::step() {
  const int code = sqlite3_step(handle_.get());
  if (code != SQLITE_ROW && code != SQLITE_DONE) check(code);
  return code == SQLITE_ROW;
}

std::int64_t Statement::integer(int column) const {
  return sqlite3_column_int64(handle_.get(), column);
}

double Statement::real(int column) const { return sqlite3_column_double(handle_.get(), column); }

std::string Statement::text(int column) const {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(handle_.get(), column));
  return bytes != nullptr ? std::string(bytes, sqlite3_column_bytes(handle_.get(), column)) : "";
}

std::vector<double> Statement::doubles(int column) const {
  const void* bytes = sqlite3_column_blob(handle_.get(), column);
  std::vector<double> values(sqlite3_column_bytes(handle_.get(), column) / sizeof(double));
  if (!values.empty()) std::memcpy(values.data(), bytes, values.size() * sizeof(double));
  return values;
}

bool Statement::has_parameters() const { return sqlite3_bind_parameter_count(handle_.get()) > 0; }

void Statement::check(int code) const {
  if (code == SQLITE_OK) return;
  std::string message = sqlite3_errmsg(database_);
  if (code == SQLITE_FULL || code == SQLITE_IOERR || code == SQLITE_CANTOPEN) {
    message = "cannot write a temporary file: " + message + ". Set TMPDIR to a folder with room.";
  }
  throw Error(message);
}

}  // namespace shakemill::tables
