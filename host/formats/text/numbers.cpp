#include "host/formats/text/numbers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "host/formats/text/fields.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"
#include "shakemill/error.hpp"

namespace shakemill::formats {
namespace {

enum class Overflow : std::uint8_t { refused, missing };

[[noreturn]] void fail_cut_off(const Lines& lines, std::size_t found, std::size_t count) {
  lines.fail(fmt::format("the data are cut off after {} of {} numbers. Fetch the file again.",
                         found, count));
}

[[noreturn]] void fail_not_number(const Lines& lines, std::string_view field, std::size_t found,
                                  std::size_t count) {
  lines.fail(fmt::format(
      "expected number {} of {}, but found {}. The file is damaged or cut off; fetch it again.",
      found + 1, count, field.empty() ? "the line's end" : in_quotes(field)));
}

std::string_view next_filled_line(Lines& lines, std::size_t found, std::size_t count) {
  while (!lines.done()) {
    const std::string_view line = lines.next();
    if (!line.empty()) return line;
  }
  fail_cut_off(lines, found, count);
}

bool separates_numbers(char c) { return is_blank(c) || c == ';'; }

/// Takes the next number's text from the front of a line; empty if there is none.
std::string_view take_token(std::string_view& line) {
  const auto* const begin = std::find_if_not(line.begin(), line.end(), separates_numbers);
  if (begin == line.end()) return line = {};
  const auto* end = begin + 1;
  // A minus sign after a digit starts a number that touches the one before.
  while (end != line.end() && !separates_numbers(*end) && !(*end == '-' && is_digit(end[-1])))
    ++end;
  line = {end, line.end()};
  return {begin, end};
}

std::optional<double> field_number(std::string_view field, Overflow overflow) {
  const bool overflowed = overflow == Overflow::missing && field.ends_with('*');
  return overflowed ? missing : parse_number(field);
}

/// Appends `wanted` right-aligned fields, or nothing if the line is not laid out so.
bool cut_columns(std::string_view line, std::size_t wanted, Layout layout, Overflow overflow,
                 std::vector<double>& numbers) {
  const std::size_t end = layout.indent + wanted * layout.width;
  if (line.size() < end) return false;
  // Punched cards go on with a serial number; anything else that runs on is a shifted line.
  const bool runs_on = line.size() > end && !is_blank(line[end]);
  if (runs_on && line.size() != 80 && (line.size() - end) % layout.width != 0) return false;

  const std::size_t before = numbers.size();
  for (std::size_t at = layout.indent; at < end; at += layout.width) {
    const std::string_view field = line.substr(at, layout.width);
    const auto number = is_blank(field.back()) ? std::nullopt : field_number(field, overflow);
    if (!number) {
      numbers.resize(before);
      return false;
    }
    numbers.push_back(*number);
  }
  return true;
}

/// Appends `wanted` numbers that have blanks between them.
void cut_tokens(const Lines& lines, std::string_view line, std::size_t wanted, std::size_t count,
                Overflow overflow, std::vector<double>& numbers) {
  const bool last_line = numbers.size() + wanted == count;
  for (std::size_t i = 0; i < wanted; ++i) {
    const std::string_view token = take_token(line);
    if (token.empty() && lines.done()) fail_cut_off(lines, numbers.size(), count);
    const auto number = field_number(token, overflow);
    if (!number) fail_not_number(lines, token, numbers.size(), count);
    numbers.push_back(*number);
  }
  const std::string_view surplus = take_token(line);
  if (surplus.empty()) return;
  if (!last_line)
    lines.fail(fmt::format("more than {} numbers in the line. Check for edits.", wanted));
  if (const auto number = parse_number(surplus)) numbers.push_back(*number);
}

std::vector<double> read_fields(Lines& lines, std::size_t count, Layout layout, Overflow overflow) {
  std::vector<double> numbers;
  numbers.reserve(std::min(count, lines.rest().size() / 2));
  bool in_columns = layout.width != Layout::separated;
  std::string_view previous;
  while (numbers.size() < count) {
    const bool first = numbers.empty();
    const std::string_view line = next_filled_line(lines, numbers.size(), count);
    const std::size_t wanted = std::min(layout.per_line, count - numbers.size());
    if (!in_columns || !cut_columns(line, wanted, layout, overflow, numbers)) {
      // Once a block has shown its columns, a line that leaves them has lost or gained characters.
      // In a header, though, a wide number may push its neighbours along.
      const bool strict = layout.per_line > 1 && overflow == Overflow::refused;
      const bool damaged = in_columns && !first && (strict || lines.done());
      if (damaged && lines.done() && line.size() < layout.indent + wanted * layout.width) {
        fail_cut_off(lines, numbers.size() + line.size() / layout.width, count);
      }
      cut_tokens(lines, line, wanted, count, overflow, numbers);
      if (damaged && std::all_of(numbers.end() - static_cast<std::ptrdiff_t>(wanted), numbers.end(),
                                 [](double x) { return std::isfinite(x); })) {
        lines.fail(fmt::format("the numbers have left their {}-wide columns: {}. Check for edits.",
                               layout.width, in_quotes(line)));
      }
      in_columns = in_columns && (!first || overflow == Overflow::missing);
      if (numbers.size() >= count) require_whole_number(lines, previous, line);
    }
    previous = line;
  }
  const std::size_t in_last_line = count % layout.per_line;
  if (in_columns && in_last_line > 0) {
    const std::size_t used = std::min(layout.indent + in_last_line * layout.width, previous.size());
    const std::size_t more =
        std::min((previous.size() - used) / layout.width, layout.per_line - in_last_line);
    cut_columns(previous, more, {more, layout.width, used}, overflow, numbers);
  }
  return numbers;
}

/// The characters from a number's decimal mark on.
std::size_t fraction_length(std::string_view token) {
  return token.size() - std::min(token.find_first_of(".,"), token.size());
}

}  // namespace

std::optional<Layout> fortran_layout(std::string_view line) {
  const auto digits_from = [&line](std::size_t at, int step) {
    std::size_t length = 0;
    for (; at < line.size() && is_digit(line[at]); at += static_cast<std::size_t>(step)) ++length;
    return length;
  };
  for (std::size_t at = line.size(); at-- > 1;) {
    if (std::string_view("FfEeIiGgDd").find(line[at]) == std::string_view::npos) continue;
    const std::size_t before = digits_from(at - 1, -1);
    const std::size_t after = digits_from(at + 1, 1);
    if (after == 0 || after > 2 || before > 3 || (before == 0 && line[at - 1] != '(')) continue;
    const int per_line = before == 0 ? 1 : whole(first_number(line.substr(at - before, before)));
    const int width = whole(first_number(line.substr(at + 1, after)));
    if (per_line < 1 || width < 1) return std::nullopt;
    return Layout{static_cast<std::size_t>(per_line), static_cast<std::size_t>(width)};
  }
  return std::nullopt;
}

std::vector<double> read_block(Lines& lines, std::size_t count, Layout layout) {
  return read_fields(lines, count, layout, Overflow::refused);
}

std::vector<double> read_separated(Lines& lines, std::size_t count) {
  std::vector<double> numbers;
  numbers.reserve(std::min(count, lines.rest().size() / 2));
  const char* const begin = lines.rest().data();
  std::string_view line;
  while (numbers.size() < count) {
    line = next_filled_line(lines, numbers.size(), count);
    std::string_view rest = line;
    for (std::string_view token; !(token = take_token(rest)).empty();) {
      const auto number = parse_number(token);
      if (!number && lines.done() && rest.empty()) fail_cut_off(lines, numbers.size(), count);
      if (!number) fail_not_number(lines, token, numbers.size(), count);
      numbers.push_back(*number);
    }
  }
  if (count > 0) {
    const std::string_view before(begin, line.data());
    require_whole_number(
        lines, before.substr(before.size() - std::min<std::size_t>(before.size(), 200)), line);
  }
  return numbers;
}

std::vector<std::vector<double>> read_rows(Lines& lines, std::size_t stated_rows, Layout layout,
                                           ChannelInfo& info) {
  if (layout.per_line > limits::record_channels) {
    lines.fail(
        fmt::format("over the limit of {} columns. Check the header.", limits::record_channels));
  }
  std::size_t rows = 0;
  for (Lines ahead = lines; ahead.skip_blank() && starts_with_number(ahead.next());) ++rows;
  if (rows > stated_rows) info.flags.emplace_back("header-count");
  rows = sample_count(lines, static_cast<double>(std::max(rows, stated_rows)));

  const std::vector<double> numbers = read_block(lines, rows * layout.per_line, layout);
  std::vector<std::vector<double>> columns(layout.per_line, std::vector<double>(rows));
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t i = 0; i < columns.size(); ++i)
      columns[i][row] = numbers[row * columns.size() + i];
  }
  return columns;
}

bool starts_with_number(std::string_view line) {
  return parse_number(take_token(line)).has_value();
}

void skip_block(Lines& lines, std::size_t count, Layout layout) {
  for (std::size_t found = 0; found < count; found += layout.per_line) {
    const std::string_view line = next_filled_line(lines, found, count);
    if (lines.done() && line.size() < std::min(layout.per_line, count - found) * layout.width) {
      fail_cut_off(lines, found + line.size() / layout.width, count);
    }
  }
}

void require_whole_number(const Lines& lines, std::string_view before, std::string_view last) {
  const bool ends_the_text = lines.done() && last.data() + last.size() == lines.rest().data();
  if (!ends_the_text) return;
  std::vector<std::size_t> lengths;
  take_token(before);  // It may be only the end of a number.
  std::string_view final_token;
  for (std::string_view text : {before, last}) {
    for (std::string_view token; !(token = take_token(text)).empty(); final_token = token) {
      lengths.push_back(fraction_length(token));
    }
  }
  if (lengths.size() < 3 || lengths.back() >= lengths.front()) return;
  if (std::adjacent_find(lengths.begin(), lengths.end() - 1, std::not_equal_to{}) ==
      lengths.end() - 1) {
    lines.fail(
        fmt::format("the file is cut off within its last number, {}. Fetch it again or, if that "
                    "number is whole, end the line.",
                    in_quotes(final_token)));
  }
}

std::size_t sample_count(const Lines& lines, double stated) {
  if (stated > static_cast<double>(limits::channel_samples)) {
    lines.fail(
        fmt::format("the header's {:.0f} samples are over the limit of {}. Check the header.",
                    stated, limits::channel_samples));
  }
  if (!(stated >= 1)) lines.fail("the header gives no number of samples, or zero. Correct it.");
  return static_cast<std::size_t>(std::llround(stated));
}

void drop_surplus(Lines& lines, std::size_t count, std::vector<double>& numbers,
                  ChannelInfo& info) {
  // Some writers fill the last line with zeros.
  bool surplus = std::any_of(numbers.begin() + static_cast<std::ptrdiff_t>(count), numbers.end(),
                             [](double x) { return x != 0; });
  numbers.resize(count);
  for (; lines.skip_blank() && looks_numeric(lines.peek()); lines.next()) surplus = true;
  if (surplus) info.flags.emplace_back("header-count");
}

void require_no_null(const std::vector<double>& values, double null) {
  const auto lost = std::find(values.begin(), values.end(), null);
  if (lost == values.end()) return;
  throw Error(fmt::format("sample {} is {}, which marks a gap. Cut the record there.",
                          lost - values.begin() + 1, null));
}

void require_no_more_data(Lines lines) {
  constexpr int most_leftover_lines = 20;
  lines.skip_blank();
  Lines first = lines;
  for (int numeric = 0; !lines.done();) {
    if (looks_numeric(lines.next()) && ++numeric > most_leftover_lines) {
      const std::string_view line = first.next();
      first.fail(fmt::format("more data follow under an unknown header, {}. Check for edits.",
                             in_quotes(line)));
    }
  }
}

void require_last_channel(const Lines& lines, std::size_t channels, int number, int total) {
  if (channels < 2 || std::cmp_not_equal(channels, number) || number >= total) return;
  lines.fail(fmt::format(
      "the file ends after channel {} of {}, so it seems cut off. Fetch it again.", number, total));
}

Slots::Slots(Lines& lines, std::size_t count, Layout layout)
    : values_(read_fields(lines, count, layout, Overflow::missing)) {
  std::replace_if(values_.begin(), values_.end(), [](double x) { return std::isinf(x); }, missing);
}

void Slots::set_null(double null) {
  const auto is_null = [null](double x) { return std::abs(x - null) <= 1e-7 * std::abs(null); };
  std::replace_if(values_.begin(), values_.end(), is_null, missing);
}

double Slots::operator()(std::size_t slot) const {
  return slot - 1 < values_.size() ? values_[slot - 1] : missing;
}

int Slots::whole(std::size_t slot) const { return formats::whole((*this)(slot)); }

void set_values(Samples& samples, std::vector<double> values) {
  constexpr double finest_factor = 1e9;
  constexpr double largest_count = std::numeric_limits<std::int32_t>::max();
  double factor = 1;
  const auto count_of = [&factor](double x) {
    return static_cast<std::int32_t>(x * factor + std::copysign(0.5, x));
  };
  double peak = 0;
  for (const double x : values) {
    peak = std::max(std::abs(x), peak);  // In this order a NaN gets through.
    const auto fits = [&] { return factor <= finest_factor && peak * factor < largest_count; };
    while (fits() && count_of(x) / factor != x) factor *= 10;
    if (!fits()) {
      samples.values = std::move(values);
      return;
    }
  }
  samples.counts.resize(values.size());
  std::transform(values.begin(), values.end(), samples.counts.begin(), count_of);
  samples.scale_cm_s2 /= factor;
}

void set_pairs(Samples& samples, const std::vector<double>& pairs) {
  std::vector<double> values(pairs.size() / 2);
  samples.times_s.resize(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    samples.times_s[i] = pairs[2 * i];
    values[i] = pairs[2 * i + 1];
  }
  set_values(samples, std::move(values));
}

}  // namespace shakemill::formats
