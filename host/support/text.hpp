#pragma once

// Small operations on UTF-8 text. Letter case is folded for ASCII only.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace shakemill {

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
constexpr bool is_blank(char c) {
  return c == ' ' || c == '\t' || c == '\r' || c == '\n' || c == '\0';
}

/// Without the blanks and NULs at its end.
constexpr std::string_view trim_end(std::string_view text) {
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

constexpr std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  return trim_end(text);
}

std::string lower(std::string_view text);
bool equals_ignoring_case(std::string_view text, std::string_view other);
bool starts_with_ignoring_case(std::string_view text, std::string_view prefix);

/// Gives npos where `part` does not occur.
std::size_t find_ignoring_case(std::string_view text, std::string_view part);
bool contains_ignoring_case(std::string_view text, std::string_view part);

/// The trimmed pieces between separators, empty ones included.
std::vector<std::string_view> split(std::string_view text, char separator);

/// The pieces between runs of blanks.
std::vector<std::string_view> words(std::string_view text);

/// The whole text as one number, whatever the locale: ".5", "+3", "1,5", and Fortran's "1D-3" and
/// ".162E 00". "NaN" and "inf" are numbers here, so that the caller can refuse them by name.
std::optional<double> parse_number(std::string_view text);

/// For a message: in quotes, printable, and shortened if it is long.
std::string in_quotes(std::string_view text);

}  // namespace shakemill
