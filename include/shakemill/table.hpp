#pragma once

#include <cstdint>
#include <iosfwd>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace shakemill {

/// Empty, a count, a measurement or text. A NaN is shown as empty too.
using Cell = std::variant<std::monostate, std::int64_t, double, std::string>;

/// Receives a table row by row, so that its size never matters.
class RowSink {
 public:
  RowSink() = default;
  RowSink(const RowSink&) = delete;
  RowSink& operator=(const RowSink&) = delete;
  virtual ~RowSink() = default;

  virtual void begin(std::span<const std::string> columns) = 0;
  virtual void row(std::span<const Cell> cells) = 0;
  virtual void end() = 0;
};

/// A table that is small enough to hold.
struct Table {
  std::vector<std::string> columns;
  std::vector<std::vector<Cell>> rows;
};

/// Gathers the rows that it receives.
class TableCollector : public RowSink {
 public:
  void begin(std::span<const std::string> columns) override;
  void row(std::span<const Cell> cells) override;
  void end() override {}

  Table table;
};

/// Aligned text for people, RFC 4180, or an array of objects.
enum class TableFormat : std::uint8_t { table, csv, json };

/// Throws Error for any name but "table", "csv" and "json".
TableFormat parse_table_format(std::string_view name);

/// A sink that writes to `out`, which must outlive it, and throws Error when a write fails.
/// Numbers keep ten digits (seven in aligned text), and control characters are shown as escapes.
/// In CSV, text that a spreadsheet would run as a formula gets an apostrophe before it.
std::unique_ptr<RowSink> make_sink(TableFormat format, std::ostream& out);

void write_table(const Table& table, RowSink& sink);

}  // namespace shakemill
