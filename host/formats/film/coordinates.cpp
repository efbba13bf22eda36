#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/formats/film/curve.hpp"
#include "host/formats/text/lines.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"
#include "shakemill/error.hpp"

namespace shakemill::formats::film {
namespace {

using Numbers = std::vector<double>;

/// Empty unless every field is a number that a digitiser could give.
Numbers numbers_in(const std::vector<std::string_view>& fields) {
  Numbers numbers;
  for (const std::string_view field : fields) {
    const auto number = parse_number(field);
    if (!number || !(std::abs(*number) < 1e12)) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

Numbers numbers_of_row(std::string_view text, bool decimal_commas) {
  std::string line(text.substr(0, text.find('#')));
  std::ranges::replace_if(
      line, [=](char c) { return c == ';' || c == '"' || (c == ',' && !decimal_commas); }, ' ');
  return numbers_in(words(line));
}

/// Commas are decimal if most rows that hold one give a point that way.
bool has_decimal_commas(std::string_view text) {
  int balance = 0;
  for (Lines lines(text); lines.skip_blank() && lines.number() < 200;) {
    const std::string_view line = lines.next();
    if (line.find(',') == std::string_view::npos) continue;
    const bool parts = line.find(", ") != std::string_view::npos;
    balance += !parts && numbers_of_row(line, true).size() == 2 ? 1 : -1;
  }
  return balance > 0;
}

/// A line before the first point is a damaged point, not a title, if a quarter of it is digits.
bool may_be_point(std::string_view line) {
  return 4 * std::ranges::count_if(line, is_digit) >= std::ssize(line);
}

Curve read_columns(std::string_view text, bool marks) {
  const bool decimal_commas = has_decimal_commas(text);
  Curve curve;
  std::size_t columns = 0;
  for (Lines lines(text); lines.skip_blank();) {
    const std::string_view line = trim(lines.next());
    if (line.starts_with('#') || line.find_first_not_of(",; \t") == std::string_view::npos)
      continue;
    const Numbers row = numbers_of_row(line, decimal_commas);
    if (columns == 0 && row.size() > 2)
      lines.fail("expected two columns, x and y, and found more.");
    if (columns == 0 && (row.size() == 2 || marks)) columns = row.size();
    if (columns == 0 && !may_be_point(line)) continue;  // A title.
    if (columns > 0 && row.size() == columns) {
      curve.add(row.front(), row.back());
    } else {
      ++curve.garbled;
    }
  }
  return curve;
}

Numbers numbers_of_card(std::string_view card) {
  constexpr std::size_t width = 10;
  std::vector<std::string_view> fields;
  for (std::size_t at = 0; at < std::min(card.size(), 8 * width); at += width) {
    fields.push_back(trim(card.substr(at, width)));
  }
  const Numbers by_column = numbers_in(fields);
  const Numbers by_blanks = numbers_in(words(card));
  // An editor may have undone the columns; numbers that fill theirs touch.
  return by_blanks.empty() || (!by_column.empty() && card.size() % width == 0) ? by_column
                                                                               : by_blanks;
}

Curve read_cards(std::string_view text) {
  Curve curve;
  for (Lines lines(text); lines.skip_blank();) {
    const std::string_view card = lines.next();
    const Numbers numbers = numbers_of_card(card);
    if (numbers.empty() && (curve.x.empty() || !std::ranges::any_of(card, is_digit))) continue;
    if (numbers.empty() || numbers.size() % 2 != 0) {
      lines.fail(fmt::format("expected up to four pairs in fields of ten columns, and found {}.",
                             in_quotes(card)));
    }
    for (std::size_t i = 0; i < numbers.size(); i += 2) curve.add(numbers[i], numbers[i + 1]);
  }
  // Zeros fill up a last card.
  while (curve.x.size() > 1 && curve.x.back() == 0 && curve.y.back() == 0 && curve.x.front() >= 0) {
    curve.x.pop_back();
    curve.y.pop_back();
  }
  return curve;
}

constexpr std::size_t tape_point_size = 36;

/// A sign and five digits. A CDC computer read the tape's + as ] and its - as ;.
std::optional<double> tape_coordinate(std::string_view field) {
  const std::size_t sign = std::string_view("+]-;").find(field[0]);
  if (sign == std::string_view::npos) return std::nullopt;
  double value = 0;
  for (const char digit : field.substr(1)) {
    if (!is_digit(digit)) return std::nullopt;
    value = 10 * value + (digit - '0');
  }
  return sign < 2 ? value : -value;
}

struct TapePoint {
  std::size_t at;
  double x;
  double y;
  std::string_view title;
};

std::vector<TapePoint> tape_points(std::string_view tape) {
  std::vector<TapePoint> points;
  for (std::size_t at = 0; at + 16 <= tape.size(); ++at) {
    if (!std::ranges::all_of(tape.substr(at, 4), is_digit)) continue;
    const auto x = tape_coordinate(tape.substr(at + 4, 6));
    const auto y = tape_coordinate(tape.substr(at + 10, 6));
    if (!x || !y) continue;
    const std::string_view title = tape.substr(at + 16, 16);
    points.push_back({at, *x, *y, trim_end(title.substr(0, title.find('\n')))});
    at += 15;
  }
  return points;
}

/// The machine drops characters. A digit lost from y pulls the title's first into its place, so a
/// point counts only if the next follows at the right distance or its title is a neighbour's.
Curve read_tape(std::string_view text) {
  std::size_t rows = 0;
  std::size_t long_rows = 0;
  for (Lines lines(text); lines.skip_blank(); ++rows) {
    long_rows += lines.next().size() > tape_point_size ? 1 : 0;
  }
  const bool point_per_row = 2 * long_rows < rows;
  std::string tape(text);
  if (!point_per_row) std::erase(tape, '\n');

  const std::vector<TapePoint> points = tape_points(tape);
  Curve curve;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const TapePoint& point = points[i];
    const bool last = i + 1 == points.size();
    const std::size_t size = (last ? tape.size() : points[i + 1].at) - point.at;
    if (size == tape_point_size + (point_per_row ? 1 : 0) ||
        (i > 0 && points[i - 1].title == point.title) ||
        (!last && points[i + 1].title == point.title)) {
      curve.add(point.x, point.y);
    }
  }
  const std::size_t written =
      point_per_row ? rows : (trim_end(tape).size() + tape_point_size / 2) / tape_point_size;
  curve.garbled = std::max(written, curve.x.size()) - curve.x.size();
  return curve;
}

}  // namespace

Curve read_coordinates(std::string_view text, Coordinates layout, bool marks) {
  Curve curve = layout == Coordinates::columns ? read_columns(text, marks)
                : layout == Coordinates::cards ? read_cards(text)
                                               : read_tape(text);
  if (curve.x.size() > limits::channel_samples) {
    throw Error(
        fmt::format("it holds over {} points, which is the limit.", limits::channel_samples));
  }
  if ((curve.x.size() < 2 && !marks) || curve.garbled > 1 + curve.x.size() / 10) {
    throw Error(fmt::format("{} points can be read and {} cannot. Check the film's layout key.",
                            curve.x.size(), curve.garbled));
  }
  return curve;
}

void put_in_order(Curve& curve) {
  constexpr double unsteady_hand_cm = 0.1;
  const Numbers x = std::move(curve.x);
  const Numbers y = std::move(curve.y);
  curve.x.clear();
  curve.y.clear();
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double latest = curve.x.empty() ? -HUGE_VAL : curve.x.back();
    const double next = i + 1 < x.size() ? x[i + 1] : HUGE_VAL;
    const double after_next = i + 2 < x.size() ? x[i + 2] : HUGE_VAL;
    const bool behind = x[i] < latest - unsteady_hand_cm;
    const bool ahead = x[i] > std::max(next, after_next - unsteady_hand_cm) + unsteady_hand_cm &&
                       next >= latest - unsteady_hand_cm;
    if (behind && next < latest - unsteady_hand_cm) {
      throw Error(fmt::format(
          "x steps back by {:.3g} cm at point {} and stays there. If a new frame starts, give it a "
          "file of its own.",
          latest - x[i], i + 1));
    }
    if (behind || ahead) {
      ++curve.garbled;
      continue;
    }
    if (x[i] < latest) curve.flags.insert("time-reversal");
    curve.add(std::max(x[i], latest), y[i]);
  }
}

}  // namespace shakemill::formats::film
