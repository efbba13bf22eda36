// The only file that includes CLI11, which is slow to compile.

#include "host/cli/frame/parser.hpp"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <sstream>

#include "host/support/nearest.hpp"
#include "shakemill/error.hpp"

namespace shakemill::cli {
namespace {

bool by_position(const Option& option) { return !option.names.starts_with('-'); }

std::string long_name(const Option& option) {
  return option.names.substr(option.names.rfind(',') + 1);
}

/// `start`, then the words of `text` in lines that fit a terminal, each from column `indent`.
std::string wrapped(std::string start, const std::string& text, std::size_t indent) {
  constexpr std::size_t columns = 80;
  std::string lines;
  std::string line = std::move(start);
  if (!line.empty() && line.size() >= indent) lines = std::exchange(line, "") + '\n';
  line.resize(indent, ' ');
  std::istringstream words(text);
  for (std::string word; words >> word;) {
    if (line.size() > indent && line.size() + word.size() >= columns) {
      lines += std::exchange(line, std::string(indent, ' ')) + '\n';
    }
    line += (line.size() > indent ? " " : "") + word;
  }
  return lines + line + '\n';
}

std::string usage_of(const Option& option) {
  if (by_position(option)) return option.names + (option.is_repeatable ? "..." : "");
  std::string usage = option.names;
  if (const std::size_t comma = usage.find(','); comma != std::string::npos) {
    usage.insert(comma + 1, " ");
  }
  return option.value_name.empty() ? usage : usage + " " + option.value_name;
}

std::string command_help(const std::string& program, const About& about, const Options& options) {
  std::string help = fmt::format("Usage: {} {}", program, about.name);
  std::vector<std::string> groups{"Options"};
  for (const Option& option : options.all()) {
    if (by_position(option)) {
      help += option.is_required ? " " + usage_of(option) : " [" + usage_of(option) + "]";
    } else if (option.is_required) {
      help += " " + option.names.substr(0, option.names.find(',')) + " " + option.value_name;
    }
    if (std::ranges::count(groups, option.group) == 0) groups.push_back(option.group);
  }
  help += " [OPTIONS]\n\n" + wrapped("", about.summary + ". " + about.details, 0);
  for (const std::string& group : groups) {
    help += "\n" + group + ":\n";
    for (const Option& option : options.all()) {
      if (option.group == group) help += wrapped("  " + usage_of(option), option.help, 26);
    }
  }
  help += about.examples.size() == 1 ? "\nExample:\n" : "\nExamples:\n";
  for (const std::string& example : about.examples)
    help += fmt::format("  {} {}\n", program, example);
  return help;
}

CLI::Option* add_to_parser(CLI::App& parser, const Option& option, std::size_t position) {
  if (!by_position(option) && option.value_name.empty()) return parser.add_flag(option.names);
  // CLI11 takes plain words only, and a name such as ARCHIVE|RUN is not one.
  CLI::Option* const added =
      parser.add_option(by_position(option) ? fmt::format("argument{}", position) : option.names);
  added->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)->type_size(1)->expected(1);
  return added->allow_extra_args(by_position(option) && option.is_repeatable);
}

void refuse_leftovers(const std::vector<std::string>& leftovers, const Options& options) {
  for (const std::string& word : leftovers) {
    if (word == "--") continue;
    if (!word.starts_with('-')) throw Error(fmt::format("unexpected argument '{}'.", word));
    std::vector<std::string> names;
    for (const Option& option : options.all()) {
      if (!by_position(option)) names.push_back(long_name(option));
    }
    const std::string name = word.substr(0, word.find('='));
    throw Error(fmt::format("unknown option '{}'. Did you mean '{}'?", name, nearest(name, names)));
  }
}

void deliver(const Option& option, const std::vector<std::string>& values) {
  const bool is_flag = !by_position(option) && option.value_name.empty();
  if (values.empty() && option.is_required) throw Error(usage_of(option) + " is required.");
  if (values.size() > 1 && !option.is_repeatable && !is_flag) {
    throw Error(long_name(option) + " is given more than once.");
  }
  for (const std::string& value : values) {
    try {
      // CLI11 gives "true" for a bare flag, and would let --overwrite=false through as one.
      if (is_flag && value != "true") throw Error("takes no value.");
      option.take(value);
    } catch (const Error& fault) {
      throw Error(fmt::format("{}: {}", long_name(option), fault.what()));
    }
  }
}

}  // namespace

std::optional<std::string> parse_arguments(const std::string& program, const About& about,
                                           const Options& options,
                                           std::vector<std::string> arguments) {
  CLI::App parser;
  parser.allow_extras();
  std::vector<const CLI::Option*> parsed;
  for (const Option& option : options.all()) {
    parsed.push_back(add_to_parser(parser, option, parsed.size()));
  }
  std::ranges::reverse(arguments);  // CLI11 takes them from the back.
  try {
    parser.parse(arguments);
  } catch (const CLI::CallForHelp&) {
    return command_help(program, about, options);
  } catch (const CLI::ArgumentMismatch& fault) {
    const std::string text = fault.what();
    throw Error(text.substr(0, text.find(':')) + " needs a value.");
  } catch (const CLI::ParseError& fault) {
    throw Error(fmt::format("{}.", fault.what()));
  }
  refuse_leftovers(parser.remaining(), options);
  for (std::size_t i = 0; i < parsed.size(); ++i) deliver(options.all()[i], parsed[i]->results());
  return std::nullopt;
}

}  // namespace shakemill::cli
