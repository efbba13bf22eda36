#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "host/formats/read.hpp"

namespace shakemill::formats {

/// A place in decoded text, which moves on a line at a time. Copy it to look ahead.
class Lines {
 public:
  explicit Lines(std::string_view text, std::size_t first_line = 1)
      : rest_(text), number_(first_line - 1) {}
  explicit Lines(const Source& source) : Lines(source.bytes, source.first_line) {}

  [[nodiscard]] bool done() const { return rest_.empty(); }
  [[nodiscard]] std::string_view rest() const { return rest_; }

  /// Of the line last taken.
  [[nodiscard]] std::size_t number() const { return number_; }

  /// The next line, without its trailing blanks. Empty at the end.
  [[nodiscard]] std::string_view peek() const;

  /// Takes that line. Throws Error at the end, saying that the file is cut off.
  std::string_view next();

  /// Moves to the next line that holds something; false if there is none.
  bool skip_blank();

  /// The text from an earlier place up to this one.
  [[nodiscard]] std::string since(const Lines& earlier) const;

  /// Throws Error that names the line last taken.
  [[noreturn]] void fail(std::string_view what) const;

  /// The rest, cut before each line where `opens` holds for the text from that line on.
  [[nodiscard]] std::vector<Lines> sections(bool (*opens)(std::string_view)) const;

 private:
  std::string_view rest_;
  std::size_t number_;
};

/// The text lines of a header, counted from 1 as the agencies' manuals do.
class TextHeader {
 public:
  TextHeader(Lines& lines, std::size_t count);

  /// For a header before a line for which `follows` holds. Blank lines that an editor has added are
  /// dropped; if the header has blank lines of its own too, it is refused.
  TextHeader(Lines& lines, std::size_t count, bool (*follows)(std::string_view line));

  /// Empty past the last line.
  std::string_view operator()(std::size_t line) const;

  /// The first line that contains `part` in either letter case, or else an empty one.
  [[nodiscard]] std::string_view with(std::string_view part) const;

  /// Throws Error unless the line contains `part`, since slots of a shifted header would be wrong.
  void expect(std::size_t line, std::string_view part) const;

 private:
  std::size_t lines_before_;
  std::vector<std::string_view> lines_;
};

/// Line `number` of a text, from 1; empty past its end.
std::string_view line_of(std::string_view text, std::size_t number);

/// Whether a line holds digits, and nothing that numbers and their separators do not.
bool looks_numeric(std::string_view line);

}  // namespace shakemill::formats
