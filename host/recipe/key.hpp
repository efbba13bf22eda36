#pragma once

// A recipe key, and the kinds of key. One table of them drives parsing, checking and printing.

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "host/recipe/value.hpp"
#include "shakemill/recipe.hpp"

namespace shakemill::recipe {

using Words = std::vector<std::string>;

struct Key {
  std::string name;
  /// Throws Error with what is wrong with the value; the caller adds the place and the key. Paths
  /// start from `folder`.
  std::function<void(Recipe&, const Value&, const std::filesystem::path& folder)> set;
  /// Changes nothing: the reference is mutable so that one Field serves both functions.
  std::function<Value(Recipe&)> get;
};

template <class T>
using Field = T& (*)(Recipe&);

#define SHAKEMILL_FIELD(member) (+[](Recipe& of) -> auto& { return of.member; })

/// Both ends are allowed.
struct Range {
  double least = 0;
  double most = 0;
  bool whole = false;
};

std::string did_you_mean(const std::string& typed, const Words& words);

/// The number in `text`. The message of the Error offers `others`, the words that the key takes.
double number_in(const std::string& text, Range range, const Words& others = {});

/// The position of `text` among `words`. Throws Error.
std::size_t word_in(const std::string& text, const Words& words);

/// The absolute path that a value names.
std::filesystem::path path_in(const std::string& text, const std::filesystem::path& folder);

Key flag_key(std::string name, Field<bool> field);
Key integer_key(std::string name, Field<int> field, int least, int most);
Key number_key(std::string name, Field<double> field, Range range);
/// A number, or `word`, which is stored as `missing`.
Key number_key(std::string name, Field<double> field, Range range, const std::string& word);
/// A path, or `none`.
Key path_key(std::string name, Field<std::filesystem::path> field);

/// `words` are in the order of the enumeration.
template <class Enum>
Key choice_key(std::string name, Field<Enum> field, const Words& words) {
  return {std::move(name),
          [=](Recipe& recipe, const Value& value, const std::filesystem::path&) {
            field(recipe) = static_cast<Enum>(word_in(value.scalar(), words));
          },
          [=](Recipe& recipe) {
            return Value::word(words.at(static_cast<std::size_t>(field(recipe))));
          }};
}

/// A number, or `word`, which leaves the field empty.
template <class Number>
Key optional_key(std::string name, Field<std::optional<Number>> field, Range range,
                 const std::string& word) {
  return {std::move(name),
          [=](Recipe& recipe, const Value& value, const std::filesystem::path&) {
            field(recipe).reset();
            if (value.scalar() == word) return;
            field(recipe) = static_cast<Number>(number_in(value.scalar(), range, {word}));
          },
          [=](Recipe& recipe) {
            return field(recipe) ? Value::number(*field(recipe)) : Value::word(word);
          }};
}

/// Every key, a section's keys together.
const std::vector<Key>& all_keys();

/// The keys of Recipe::classic.
std::vector<Key> classic_keys();

/// Throws Error where Recipe::classic disagrees with itself or with the other keys.
void check_classic(const Recipe& recipe);

}  // namespace shakemill::recipe
