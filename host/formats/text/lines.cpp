#include "host/formats/text/lines.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/support/text.hpp"
#include "shakemill/error.hpp"

namespace shakemill::formats {

std::string_view Lines::peek() const { return trim_end(rest_.substr(0, rest_.find('\n'))); }

std::string_view Lines::next() {
  if (done()) fail("the file is cut off here. Fetch it again.");
  const std::string_view line = rest_.substr(0, rest_.find('\n'));
  rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
  ++number_;
  return trim_end(line);
}

bool Lines::skip_blank() {
  while (!done() && peek().empty()) next();
  return !done();
}

std::string Lines::since(const Lines& earlier) const {
  return std::string(earlier.rest_.substr(0, earlier.rest_.size() - rest_.size()));
}

void Lines::fail(std::string_view what) const {
  throw Error(fmt::format("line {}: {}", number_, what));
}

std::vector<Lines> Lines::sections(bool (*opens)(std::string_view)) const {
  constexpr std::size_t most_sections = 10'000;
  const std::string_view first_line = peek();
  std::vector<Lines> found{*this};
  for (Lines cursor = *this; !cursor.done();) {
    cursor.next();
    // A file that was cut off may end with the first few letters of another opening line.
    const bool cut_opening =
        cursor.rest_.size() < first_line.size() && first_line.starts_with(cursor.rest_);
    if (cursor.done() || !(cut_opening || opens(cursor.rest_))) continue;
    if (found.size() == most_sections) {
      cursor.fail(fmt::format("over the limit of {} channels in a file. Split it.", most_sections));
    }
    found.back().rest_.remove_suffix(cursor.rest_.size());
    found.push_back(cursor);
  }
  return found;
}

TextHeader::TextHeader(Lines& lines, std::size_t count) : lines_before_(lines.number()) {
  while (lines_.size() < count) lines_.push_back(lines.next());
}

TextHeader::TextHeader(Lines& lines, std::size_t count, bool (*follows)(std::string_view line))
    : TextHeader(lines, count) {
  const auto blanks = [this] {
    return static_cast<std::size_t>(std::count(lines_.begin(), lines_.end(), ""));
  };
  if (blanks() == 0) return;
  for (Lines ahead = lines;
       lines_.size() < 2 * count && ahead.skip_blank() && !follows(ahead.next());) {
    while (lines.number() < ahead.number()) lines_.push_back(lines.next());
  }
  if (lines_.size() == count) return;
  if (lines_.size() != count + blanks()) {
    lines.fail(fmt::format(
        "the header should have {} lines of text. Check for added or lost lines.", count));
  }
  std::erase(lines_, "");
}

std::string_view TextHeader::operator()(std::size_t line) const {
  return line - 1 < lines_.size() ? lines_[line - 1] : std::string_view{};
}

std::string_view TextHeader::with(std::string_view part) const {
  for (const std::string_view line : lines_) {
    if (contains_ignoring_case(line, part)) return line;
  }
  return {};
}

void TextHeader::expect(std::size_t line, std::string_view part) const {
  if (contains_ignoring_case((*this)(line), part)) return;
  throw Error(fmt::format("line {}: expected {} but found {}. Check for added or lost lines.",
                          lines_before_ + line, in_quotes(part), in_quotes((*this)(line))));
}

std::string_view line_of(std::string_view text, std::size_t number) {
  Lines lines(text);
  while (lines.number() + 1 < number && !lines.done()) lines.next();
  return lines.peek();
}

bool looks_numeric(std::string_view line) {
  return line.find_first_not_of("0123456789+-.,;eEdD \t") == std::string_view::npos &&
         std::any_of(line.begin(), line.end(), is_digit);
}

}  // namespace shakemill::formats
