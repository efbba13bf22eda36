#pragma once

// Recipe values as text, whether they came from a TOML file or from the command line.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace shakemill::recipe {

struct Value {
  enum class Kind : std::uint8_t { literal, text };  ///< In TOML: bare, or quoted.

  std::vector<std::string> items;  ///< Exactly one unless `is_list`.
  Kind kind = Kind::text;
  bool is_list = false;

  static Value word(std::string text);
  static Value number(double number);

  /// Throws Error for a list.
  [[nodiscard]] const std::string& scalar() const;
  /// A scalar is split at its commas, and `none` is the empty list.
  [[nodiscard]] std::vector<std::string> list() const;
  [[nodiscard]] std::string toml() const;
};

/// The items with commas between them.
std::string joined(const std::vector<std::string>& items);

/// Empty unless the whole text is a finite number.
std::optional<double> finite_number(std::string_view text);

struct Setting {
  std::string key;  ///< Dotted, as "filter.order".
  Value value;
  std::string where;  ///< For messages: a file and line, or the setting as it was typed.
};

/// The settings of a TOML text. Throws Error.
std::vector<Setting> settings_in_toml(const std::string& toml, const std::string& origin);

/// "key=value", where quotes and brackets may be left out. Throws Error.
Setting parse_setting(const std::string& typed);

}  // namespace shakemill::recipe
