#include "host/support/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>

#include "host/support/printable.hpp"

namespace shakemill {
namespace {

char lower_letter(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

bool same_letter(char a, char b) { return lower_letter(a) == lower_letter(b); }

/// Most samples look like "-12.345". Up to 15 digits and their power of ten are exact in a double,
/// so one division rounds correctly, at a fraction of the general parser's cost.
std::optional<double> parse_short_decimal(std::string_view text) {
  static constexpr std::array<double, 16> powers{1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const bool negative = text.front() == '-';
  const char* at = text.data() + (negative ? 1 : 0);
  const char* const end = text.data() + text.size();
  if (end - at >= std::ssize(powers)) return std::nullopt;
  std::int64_t digits = 0;
  const auto take_digits = [&] {
    const char* const first = at;
    for (; at != end && is_digit(*at); ++at) digits = 10 * digits + (*at - '0');
    return static_cast<std::size_t>(at - first);
  };
  const std::size_t integers = take_digits();
  if (at != end && *at == '.') ++at;
  const std::size_t decimals = take_digits();
  if (at != end || integers + decimals == 0) return std::nullopt;
  return (negative ? -1.0 : 1.0) * static_cast<double>(digits) / powers[decimals];
}

std::optional<double> parse_plain_number(std::string_view text) {
  double value = 0;
  const char* const end = text.data() + text.size();
  const auto parsed = std::from_chars(text.data(), end, value);
  if (parsed.ec != std::errc{} || parsed.ptr != end) return std::nullopt;
  return value;
}

/// Respells the rarer forms of a number for std::from_chars.
std::string plain_spelling(std::string_view text) {
  constexpr std::string_view minus_sign = "\u2212";
  std::string plain;
  if (text.starts_with(minus_sign)) {
    plain = "-";
    text.remove_prefix(minus_sign.size());
  } else if (text.starts_with('+') && !text.starts_with("+-")) {
    text.remove_prefix(1);
  }
  for (const char c : text) {
    if (c == ',') {
      plain += '.';
    } else if (c == ' ' && plain.ends_with('e')) {
      plain += '+';
    } else {
      plain += lower_letter(c) == 'd' ? 'e' : lower_letter(c);
    }
  }
  return plain;
}

}  // namespace

std::string lower(std::string_view text) {
  std::string lowered(text);
  std::transform(lowered.begin(), lowered.end(), lowered.begin(), lower_letter);
  return lowered;
}

bool equals_ignoring_case(std::string_view text, std::string_view other) {
  return std::equal(text.begin(), text.end(), other.begin(), other.end(), same_letter);
}

bool starts_with_ignoring_case(std::string_view text, std::string_view prefix) {
  return equals_ignoring_case(text.substr(0, prefix.size()), prefix);
}

std::size_t find_ignoring_case(std::string_view text, std::string_view part) {
  const auto* const found =
      std::search(text.begin(), text.end(), part.begin(), part.end(), same_letter);
  return found == text.end() ? std::string_view::npos
                             : static_cast<std::size_t>(found - text.begin());
}

bool contains_ignoring_case(std::string_view text, std::string_view part) {
  return find_ignoring_case(text, part) != std::string_view::npos;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  while (true) {
    const std::size_t end = text.find(separator);
    pieces.push_back(trim(text.substr(0, end)));
    if (end == std::string_view::npos) return pieces;
    text.remove_prefix(end + 1);
  }
}

std::vector<std::string_view> words(std::string_view text) {
  std::vector<std::string_view> pieces;
  while (!(text = trim(text)).empty()) {
    pieces.emplace_back(text.begin(), std::find_if(text.begin(), text.end(), is_blank));
    text.remove_prefix(pieces.back().size());
  }
  return pieces;
}

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  if (text.empty()) return std::nullopt;
  if (const auto value = parse_short_decimal(text)) return value;
  if (const auto value = parse_plain_number(text)) return value;
  return parse_plain_number(plain_spelling(text));
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t longest = 60;
  text = trim(text);
  return '"' + printable(text.substr(0, longest)) + (text.size() > longest ? "...\"" : "\"");
}

}  // namespace shakemill
