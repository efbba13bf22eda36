#include "host/recipe/value.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <charconv>
#include <cmath>
#include <utility>

#include "host/support/text.hpp"
#include "shakemill/error.hpp"

namespace shakemill::recipe {
namespace {

std::string toml_string(std::string_view text) {
  std::string out = "\"";
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    if (letter == '"' || letter == '\\') out += '\\';
    out += byte < 0x20 || byte == 0x7F ? fmt::format("\\u{:04x}", byte) : std::string(1, letter);
  }
  return out + '"';
}

std::string scalar_text(const toml::node& node, const std::string& where) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* whole = node.as_integer()) return std::to_string(whole->get());
  if (const auto* real = node.as_floating_point()) return fmt::format("{}", real->get());
  if (const auto* truth = node.as_boolean()) return truth->get() ? "true" : "false";
  throw Error(where + ": expected a number, a quoted word, true or false, or a list of those.");
}

Value value_of(const toml::node& node, const std::string& where) {
  const toml::array* list = node.as_array();
  if (list == nullptr) return Value::word(scalar_text(node, where));
  Value value{.is_list = true};
  for (const toml::node& item : *list) value.items.push_back(scalar_text(item, where));
  return value;
}

void flatten(const toml::table& table, const std::string& prefix, const std::string& origin,
             std::vector<Setting>& settings) {
  for (const auto& [name, node] : table) {
    const std::string key = prefix + std::string(name.str());
    const std::string where = fmt::format("{}, line {}", origin, node.source().begin.line);
    if (const toml::table* inner = node.as_table()) {
      flatten(*inner, key + ".", origin, settings);
    } else {
      settings.push_back({key, value_of(node, where), where});
    }
  }
}

Value typed_value(const std::string& text, const std::string& where) {
  if (text.find_first_of("\"'[") != 0) return Value::word(text);
  try {
    const toml::table table = toml::parse("value = " + text);
    if (table.size() == 1) return value_of(*table.get("value"), where);
  } catch (const toml::parse_error&) {
    // A shell takes the quotes out of ["dead", "gap"].
    if (text.front() == '[' && text.back() == ']') {
      return {.items = Value::word(text.substr(1, text.size() - 2)).list(), .is_list = true};
    }
  }
  throw Error(where + ": a quote or a bracket is not closed.");
}

}  // namespace

Value Value::word(std::string text) { return {.items = {std::move(text)}}; }

Value Value::number(double number) {
  return {.items = {fmt::format("{}", number)}, .kind = Kind::literal};
}

const std::string& Value::scalar() const {
  if (is_list) throw Error("takes one value, not a list.");
  return items.front();
}

std::vector<std::string> Value::list() const {
  if (is_list) return items;
  const std::string_view text = trim(scalar());
  if (text.empty() || text == "none") return {};
  std::vector<std::string_view> parts = split(text, ',');
  if (parts.back().empty()) parts.pop_back();
  return {parts.begin(), parts.end()};
}

std::string Value::toml() const {
  std::vector<std::string> parts = items;
  for (std::string& part : parts) {
    if (kind == Kind::text) part = toml_string(part);
  }
  return is_list ? "[" + joined(parts) + "]" : parts.front();
}

std::string joined(const std::vector<std::string>& items) {
  std::string text;
  for (const std::string& item : items) text += (&item == items.data() ? "" : ", ") + item;
  return text;
}

// Stricter than parse_number, which would take the list "1,5" for 1.5.
std::optional<double> finite_number(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const char* const end = text.data() + text.size();
  const auto [rest, fault] = std::from_chars(text.data(), end, number);
  if (fault != std::errc{} || rest != end || !std::isfinite(number)) return std::nullopt;
  return number + 0.0;  // Turns -0 into 0.
}

std::vector<Setting> settings_in_toml(const std::string& toml, const std::string& origin) {
  std::vector<Setting> settings;
  try {
    flatten(toml::parse(toml), "", origin, settings);
  } catch (const toml::parse_error& fault) {
    throw Error(fmt::format(
        "{}, line {}: not valid TOML ({}). Write lines like shape = \"cosine\" or order = 4, with "
        "straight quotes around words.",
        origin, fault.source().begin.line, fault.description()));
  }
  return settings;
}

Setting parse_setting(const std::string& typed) {
  const std::string where = fmt::format("setting '{:.80}'", typed);
  const std::size_t equals = typed.find('=');
  if (equals == std::string::npos) {
    throw Error(where + " has no value. Write KEY=VALUE, such as filter.order=4.");
  }
  const std::string key(trim(typed.substr(0, equals)));
  const std::string value(trim(typed.substr(equals + 1)));
  return {key, typed_value(value, where), where};
}

}  // namespace shakemill::recipe
