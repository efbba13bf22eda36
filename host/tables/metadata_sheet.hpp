#pragma once

#include <cstddef>
#include <filesystem>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/formats/user_table.hpp"
#include "shakemill/control.hpp"

namespace shakemill::tables {

/// What tables of events and of stations share: columns that go by several names, numbers in a
/// range, and a note of the rows that were used.
class MetadataSheet {
 public:
  using Names = std::initializer_list<std::string_view>;

  MetadataSheet(const std::filesystem::path& path, Names key_columns);

  [[nodiscard]] std::size_t size() const { return table_.size(); }
  [[nodiscard]] std::string place(std::size_t row) const { return table_.place(row); }

  [[nodiscard]] std::string text(std::size_t row, Names names);

  /// Missing for an empty cell and for -999. Throws Error outside the range.
  [[nodiscard]] double number(std::size_t row, Names names, double least, double most);

  /// Throws Error if a row gives only half of a position.
  void read_position(std::size_t row, std::string_view prefix, double& latitude_deg,
                     double& longitude_deg);

  void mark_used(std::size_t row) { used_[row] = true; }

  /// The columns that nothing asked for, and the first few rows that were not used.
  [[nodiscard]] std::vector<Problem> unused() const;

 private:
  std::optional<std::size_t> find(Names names);

  std::string name_;
  formats::UserTable table_;
  std::vector<bool> used_;
  std::vector<bool> known_columns_;
};

/// A code or a name as it is matched: in any letter case, and without the leading zeros that a
/// spreadsheet drops from a number.
std::string match_key(std::string_view code);

void fill_in(double& value, double known);
void fill_in(std::string& value, const std::string& known);

}  // namespace shakemill::tables
