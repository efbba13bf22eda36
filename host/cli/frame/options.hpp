#pragma once

// How a command says what it takes, without seeing the parser.

#include <cstddef>
#include <deque>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace shakemill::cli {

struct Option {
  std::string names;       ///< "-o,--output", or "ARCHIVE" for an argument known by its position.
  std::string value_name;  ///< "HZ"; empty for a flag, or for an argument known by its position.
  std::string help;
  /// Called with each value, in the order of declaration. Throws Error to refuse it.
  std::function<void(const std::string&)> take;
  std::string group;
  bool is_required = false;
  bool is_repeatable = false;

  Option& required() {
    is_required = true;
    return *this;
  }
  Option& repeatable() {
    is_repeatable = true;
    return *this;
  }
};

/// A target keeps its value, which is the default, unless the option is given. It must outlive
/// the parsing. A vector makes the option repeatable.
class Options {
 public:
  using Text = const std::string&;

  /// The heading in the help of the options that follow.
  void group(Text heading) { group_ = heading; }

  Option& flag(Text names, Text help, bool& target);
  Option& add(Text names, Text value_name, Text help, std::function<void(Text)> take);
  Option& add(Text names, Text value_name, Text help, std::string& target);
  Option& add(Text names, Text value_name, Text help, std::vector<std::string>& target);
  Option& add(Text names, Text value_name, Text help, std::filesystem::path& target);
  Option& add(Text names, Text value_name, Text help, std::vector<std::filesystem::path>& target);
  Option& add(Text names, Text value_name, Text help, double& target);
  /// Numbers with commas between them.
  Option& add(Text names, Text value_name, Text help, std::vector<double>& target);
  Option& add(Text names, Text value_name, Text help, std::size_t& target, std::size_t least = 0);

  [[nodiscard]] const std::deque<Option>& all() const { return options_; }

 private:
  std::deque<Option> options_;
  std::string group_ = "Options";
};

/// These throw Error unless the whole text is a finite number, or a whole one from `least` up.
double to_number(const std::string& text);
std::size_t to_count(const std::string& text, std::size_t least = 0);

/// "a, b" or "[a,b]" as its items. Throws Error if there is none.
std::vector<std::string> to_list(const std::string& text);

}  // namespace shakemill::cli
