#include "host/recipe/key.hpp"

#include <fmt/core.h>

#include <cmath>

#include "host/support/nearest.hpp"
#include "host/support/printable.hpp"
#include "shakemill/error.hpp"

namespace shakemill::recipe {

namespace fs = std::filesystem;

std::string did_you_mean(const std::string& typed, const Words& words) {
  return fmt::format("Did you mean '{}'?", nearest(typed, words));
}

double number_in(const std::string& text, Range range, const Words& others) {
  const std::optional<double> number = finite_number(text);
  double nearest = std::clamp(number.value_or(0), range.least, range.most);
  if (range.whole) nearest = std::round(nearest);
  if (number == nearest) return nearest;

  std::string message = fmt::format("cannot be '{:.80}'. It takes a {}number from {} to {}", text,
                                    range.whole ? "whole " : "", range.least, range.most);
  message += others.empty() ? "." : ", or " + joined(others) + ".";
  if (number) {
    message += fmt::format(" The nearest valid number is {}.", nearest);
  } else if (!others.empty() && text.find_first_of("0123456789") == std::string::npos) {
    message += " " + did_you_mean(text, others);
  }
  throw Error(message);
}

std::size_t word_in(const std::string& text, const Words& words) {
  const auto found = std::ranges::find(words, text);
  if (found != words.end()) return found - words.begin();
  throw Error(fmt::format("cannot be '{:.80}'. It takes {}. {}", text, joined(words),
                          did_you_mean(text, words)));
}

fs::path path_in(const std::string& text, const fs::path& folder) {
  if (text.empty()) throw Error("names no file.");
  fs::path path = fs::absolute(folder / text);
  if (printable(path.string()) != path.string()) {
    throw Error("names a path that TOML cannot hold: it is not plain UTF-8 text. Rename it.");
  }
  std::error_code fault;
  const fs::path direct = fs::weakly_canonical(path.parent_path(), fault);
  return fault ? path : direct / path.filename();
}

Key flag_key(std::string name, Field<bool> field) {
  return {std::move(name),
          [=](Recipe& recipe, const Value& value, const fs::path&) {
            field(recipe) = word_in(value.scalar(), {"true", "false"}) == 0;
          },
          [=](Recipe& recipe) {
            return Value{{field(recipe) ? "true" : "false"}, Value::Kind::literal};
          }};
}

Key integer_key(std::string name, Field<int> field, int least, int most) {
  const Range range{static_cast<double>(least), static_cast<double>(most), true};
  return {std::move(name),
          [=](Recipe& recipe, const Value& value, const fs::path&) {
            field(recipe) = static_cast<int>(number_in(value.scalar(), range));
          },
          [=](Recipe& recipe) { return Value::number(field(recipe)); }};
}

Key number_key(std::string name, Field<double> field, Range range) {
  return {std::move(name),
          [=](Recipe& recipe, const Value& value, const fs::path&) {
            field(recipe) = number_in(value.scalar(), range);
          },
          [=](Recipe& recipe) { return Value::number(field(recipe)); }};
}

Key number_key(std::string name, Field<double> field, Range range, const std::string& word) {
  return {std::move(name),
          [=](Recipe& recipe, const Value& value, const fs::path&) {
            field(recipe) =
                value.scalar() == word ? missing : number_in(value.scalar(), range, {word});
          },
          [=](Recipe& recipe) {
            return std::isnan(field(recipe)) ? Value::word(word) : Value::number(field(recipe));
          }};
}

Key path_key(std::string name, Field<fs::path> field) {
  return {
      std::move(name),
      [=](Recipe& recipe, const Value& value, const fs::path& folder) {
        const std::string& text = value.scalar();
        field(recipe) = text == "none" || text.empty() ? fs::path() : path_in(text, folder);
      },
      [=](Recipe& recipe) {
        return Value::word(field(recipe).empty() ? "none" : fs::absolute(field(recipe)).string());
      }};
}

}  // namespace shakemill::recipe
