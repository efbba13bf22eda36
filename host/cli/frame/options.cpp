#include "host/cli/frame/options.hpp"

#include <fmt/core.h>

#include <charconv>
#include <utility>

#include "host/recipe/value.hpp"
#include "shakemill/error.hpp"

namespace shakemill::cli {
namespace {

std::filesystem::path to_path(const std::string& text) {
  if (text.empty()) throw Error("the path is empty.");
  return text;
}

}  // namespace

Option& Options::add(Text names, Text value_name, Text help, std::function<void(Text)> take) {
  return options_.emplace_back(Option{names, value_name, help, std::move(take), group_});
}

Option& Options::flag(Text names, Text help, bool& target) {
  return add(names, "", help, [&target](Text) { target = true; });
}

Option& Options::add(Text names, Text value_name, Text help, std::string& target) {
  return add(names, value_name, help, [&target](Text text) { target = text; });
}

Option& Options::add(Text names, Text value_name, Text help, std::vector<std::string>& target) {
  return add(names, value_name, help, [&target](Text text) { target.push_back(text); })
      .repeatable();
}

Option& Options::add(Text names, Text value_name, Text help, std::filesystem::path& target) {
  return add(names, value_name, help, [&target](Text text) { target = to_path(text); });
}

Option& Options::add(Text names, Text value_name, Text help,
                     std::vector<std::filesystem::path>& target) {
  const auto take = [&target](Text text) { target.push_back(to_path(text)); };
  return add(names, value_name, help, take).repeatable();
}

Option& Options::add(Text names, Text value_name, Text help, double& target) {
  return add(names, value_name, help, [&target](Text text) { target = to_number(text); });
}

Option& Options::add(Text names, Text value_name, Text help, std::vector<double>& target) {
  const auto take = [&target, is_default = true](Text text) mutable {
    if (std::exchange(is_default, false)) target.clear();
    for (Text item : to_list(text)) target.push_back(to_number(item));
  };
  return add(names, value_name, help, take).repeatable();
}

Option& Options::add(Text names, Text value_name, Text help, std::size_t& target,
                     std::size_t least) {
  return add(names, value_name, help,
             [&target, least](Text text) { target = to_count(text, least); });
}

double to_number(const std::string& text) {
  if (const std::optional<double> number = recipe::finite_number(text)) return *number;
  throw Error(fmt::format("'{}' is not a number.", text));
}

std::size_t to_count(const std::string& text, std::size_t least) {
  std::size_t count = 0;
  const char* const end = text.data() + text.size();
  const auto [rest, fault] = std::from_chars(text.data(), end, count);
  if (fault == std::errc{} && rest == end && count >= least) return count;
  throw Error(fmt::format("'{}' is not a whole number of {} or more.", text, least));
}

std::vector<std::string> to_list(const std::string& text) {
  const bool bracketed = text.starts_with('[') && text.ends_with(']');
  if (text == "none") return {text};
  std::vector<std::string> items =
      recipe::Value::word(bracketed ? text.substr(1, text.size() - 2) : text).list();
  if (items.empty()) throw Error("the list is empty.");
  return items;
}

}  // namespace shakemill::cli
