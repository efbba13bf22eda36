#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <ostream>
#include <system_error>

#include "host/support/printable.hpp"
#include "shakemill/error.hpp"
#include "shakemill/table.hpp"

namespace shakemill {
namespace {

/// Ten digits tell the samples of the longest channel apart, and hold a float exactly.
constexpr int machine_digits = 10;
constexpr int human_digits = 7;

/// As %g, but several times as fast: the value is rounded to a whole number of its last digit,
/// which is printed as an integer.
void append_number(std::string& text, double value, int digits) {
  static constexpr auto powers_of_ten = [] {
    std::array<double, 23> powers{1};  // All exact.
    for (std::size_t i = 1; i < powers.size(); ++i) powers.at(i) = 10 * powers.at(i - 1);
    return powers;
  }();
  std::array<char, 32> buffer{};
  char* const first = buffer.data();
  char* const last = first + buffer.size();
  const double size = std::abs(value);
  if (size == 0) {
    text += '0';
    return;
  }
  const int decimals = digits - 1 - static_cast<int>(std::floor(std::log10(size)));
  if (decimals < 0 || decimals >= std::ssize(powers_of_ten)) {
    text.append(first, std::to_chars(first, last, value, std::chars_format::general, digits).ptr);
    return;
  }
  std::string_view whole(
      first, std::to_chars(first, last, std::llrint(size * powers_of_ten.at(decimals))).ptr);
  const auto before_point = std::ssize(whole) - decimals;
  const bool scientific = before_point < -3;
  const std::size_t leading = scientific ? 1 : std::max<std::ptrdiff_t>(before_point, 0);
  while (whole.size() > leading && whole.back() == '0') whole.remove_suffix(1);

  if (value < 0) text += '-';
  if (leading == 0) {
    text.append("0.000", 2 - before_point);
  } else {
    text += whole.substr(0, leading);
    if (whole.size() > leading) text += '.';
  }
  text += whole.substr(leading);
  if (!scientific) return;
  const auto exponent = 1 - before_point;
  text += "e-";
  text += static_cast<char>('0' + exponent / 10);
  text += static_cast<char>('0' + exponent % 10);
}

/// False if the cell holds no finite number.
bool append_if_number(std::string& text, const Cell& cell, int digits) {
  if (const auto* count = std::get_if<std::int64_t>(&cell)) {
    text += std::to_string(*count);
    return true;
  }
  const auto* value = std::get_if<double>(&cell);
  if (value == nullptr || !std::isfinite(*value)) return false;
  append_number(text, *value, digits);
  return true;
}

/// Gathers text, and hands it to the stream in large pieces.
class TextSink : public RowSink {
 public:
  explicit TextSink(std::ostream& out) : out_(out) {}

 protected:
  void write_when_full() {
    if (text_.size() >= std::size_t{1} << 16U) write();
  }

  void write() {
    errno = 0;
    out_.write(text_.data(), std::ssize(text_)).flush();
    text_.clear();
    if (!out_) {
      throw Error("cannot write the table: " +
                  std::generic_category().message(errno != 0 ? errno : EIO));
    }
  }

  std::string text_;

 private:
  std::ostream& out_;
};

/// A signed number such as the channel "-90" is no formula.
bool is_formula(std::string_view text) {
  const std::size_t start = text.find_first_not_of(' ');
  if (start == std::string_view::npos) return false;
  const char lead = text[start];
  if (lead == '=' || lead == '@') return true;
  if (lead != '+' && lead != '-') return false;
  const std::string_view rest = text.substr(start + 1);
  return rest.empty() || rest.find_first_not_of("0123456789.") != std::string_view::npos;
}

/// Semicolons are quoted too, since many spreadsheets split at them.
std::string csv_field(const std::string& raw) {
  std::string text = printable(raw);
  if (is_formula(text)) text.insert(0, 1, '\'');
  if (text.find_first_of(",;\"") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

class CsvSink : public TextSink {
 public:
  using TextSink::TextSink;

  void begin(std::span<const std::string> columns) override {
    above_.assign(columns.size(), {});
    row(std::vector<Cell>(columns.begin(), columns.end()));
  }

  void row(std::span<const Cell> cells) override {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (i > 0) text_ += ',';
      if (const auto* raw = std::get_if<std::string>(&cells[i])) {
        Field& above = above_.at(i);
        if (above.raw != *raw) above = {*raw, csv_field(*raw)};
        text_ += above.written;
      } else {
        append_if_number(text_, cells[i], machine_digits);
      }
    }
    text_ += '\n';
    write_when_full();
  }

  void end() override { write(); }

 private:
  struct Field {
    std::string raw;
    std::string written;
  };
  std::vector<Field> above_;  ///< Long tables repeat their ids for thousands of rows.
};

std::string json_string(const std::string& raw) {
  std::string quoted = "\"";
  for (const char c : printable(raw)) {
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += c;
  }
  return quoted + '"';
}

class JsonSink : public TextSink {
 public:
  using TextSink::TextSink;

  void begin(std::span<const std::string> columns) override {
    keys_.clear();
    for (const std::string& column : columns) keys_.push_back(json_string(column) + ": ");
    text_ += '[';
    first_row_ = true;
  }

  void row(std::span<const Cell> cells) override {
    text_ += first_row_ ? "\n{" : ",\n{";
    first_row_ = false;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (i > 0) text_ += ", ";
      text_ += keys_.at(i);
      if (const auto* raw = std::get_if<std::string>(&cells[i])) {
        text_ += json_string(*raw);
      } else if (!append_if_number(text_, cells[i], machine_digits)) {
        text_ += "null";
      }
    }
    text_ += '}';
    write_when_full();
  }

  void end() override {
    text_ += "\n]\n";
    write();
  }

 private:
  std::vector<std::string> keys_;
  bool first_row_ = true;
};

/// Column widths come from the first page of rows, and only grow on later pages.
class AlignedSink : public TextSink {
 public:
  using TextSink::TextSink;

  void begin(std::span<const std::string> columns) override {
    layout_.assign(columns.size(), {});
    row(std::vector<Cell>(columns.begin(), columns.end()));
  }

  void row(std::span<const Cell> cells) override {
    std::vector<std::string>& line = page_.emplace_back(cells.size());
    for (std::size_t i = 0; i < cells.size(); ++i) {
      Column& column = layout_.at(i);
      if (const auto* raw = std::get_if<std::string>(&cells[i])) line[i] = printable(*raw);
      if (append_if_number(line[i], cells[i], human_digits)) column.numeric = true;
      column.width = std::max(column.width, characters(line[i]));
    }
    if (page_.size() == page_rows) end();
  }

  void end() override {
    for (const std::vector<std::string>& line : page_) {
      const std::size_t start = text_.size();
      for (std::size_t i = 0; i < line.size(); ++i) {
        const std::string gap(layout_[i].width - characters(line[i]), ' ');
        text_ += (layout_[i].numeric ? gap + line[i] : line[i] + gap) + "  ";
      }
      while (text_.size() > start && text_.back() == ' ') text_.pop_back();
      text_ += '\n';
    }
    page_.clear();
    write();
  }

 private:
  struct Column {
    std::size_t width = 0;
    bool numeric = false;
  };
  static constexpr std::size_t page_rows = 2000;

  static std::size_t characters(const std::string& utf8) {
    return std::ranges::count_if(utf8, [](unsigned char c) { return (c & 0xc0U) != 0x80; });
  }

  std::vector<Column> layout_;
  std::vector<std::vector<std::string>> page_;
};

}  // namespace

void TableCollector::begin(std::span<const std::string> columns) {
  table = {{columns.begin(), columns.end()}, {}};
}

void TableCollector::row(std::span<const Cell> cells) {
  table.rows.emplace_back(cells.begin(), cells.end());
}

TableFormat parse_table_format(std::string_view name) {
  if (name == "table") return TableFormat::table;
  if (name == "csv") return TableFormat::csv;
  if (name == "json") return TableFormat::json;
  throw Error(fmt::format("there is no table format '{}'. Choose table, csv or json.", name));
}

std::unique_ptr<RowSink> make_sink(TableFormat format, std::ostream& out) {
  if (format == TableFormat::csv) return std::make_unique<CsvSink>(out);
  if (format == TableFormat::json) return std::make_unique<JsonSink>(out);
  return std::make_unique<AlignedSink>(out);
}

void write_table(const Table& table, RowSink& sink) {
  sink.begin(table.columns);
  for (const std::vector<Cell>& row : table.rows) sink.row(row);
  sink.end();
}

}  // namespace shakemill
