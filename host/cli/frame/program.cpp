#include <fmt/core.h>

#include <iostream>
#include <new>

#include "host/cli/frame/command.hpp"
#include "host/cli/frame/parser.hpp"
#include "host/cli/frame/signals.hpp"
#include "host/support/nearest.hpp"
#include "host/support/printable.hpp"
#include "shakemill/error.hpp"

namespace shakemill::cli {
namespace {

constexpr int could_not_run = static_cast<int>(Exit::could_not_run);

std::string program_help(const Program& program) {
  std::string help = fmt::format("Usage: {} COMMAND [OPTIONS]\n\n{}\n\nCommands:\n", program.name,
                                 program.summary);
  for (const auto& command : program.commands) {
    const About about = command->about();
    help += fmt::format("  {:<9} {}\n", about.name, about.summary);
  }
  return help + fmt::format(
                    "\n'{0} COMMAND --help' gives options and examples; '{0} --version'\n"
                    "gives the version. Exit status: 0 done; 1 finished, but some input was\n"
                    "unreadable or a check disagreed; 2 could not run.\n",
                    program.name);
}

Command& find_command(const Program& program, const std::string& name) {
  std::vector<std::string> names;
  for (const auto& command : program.commands) {
    names.push_back(command->about().name);
    if (names.back() == name) return *command;
  }
  if (name.starts_with('-')) throw Error(fmt::format("a command must come before '{}'.", name));
  throw Error(fmt::format("unknown command '{}'. Did you mean '{}'?", name, nearest(name, names)));
}

int complain(std::string_view text) {
  std::cerr << printable(text) + '\n';
  return could_not_run;
}

int run_command(Command& command, bool quiet, bool speaks) {
  try {
    Console console(quiet || !speaks);
    const Exit status = command.run(console);
    if (std::cout.flush() || output_reader_left()) return static_cast<int>(status);
    return complain("error: cannot write to standard output. Is the disk full?");
  } catch (const Interrupted&) {
    if (!speaks) return could_not_run;
    return complain(
        command.about().resumes
            ? "Interrupted. What was stored is kept: run the same command again to resume."
            : "Interrupted.");
  } catch (const std::bad_alloc&) {
    return complain("error: out of memory. Try a smaller --memory or fewer --threads.");
  } catch (const std::exception& fault) {
    // The verdict is unknown, so end as any filter does whose reader has left.
    if (!std::cout && output_reader_left()) return 128 + SIGPIPE;
    return complain(fmt::format("error: {}", fault.what()));
  }
}

int answer(const Program& program, const std::string& text) {
  if (program.speaks) std::cout << text << std::flush;
  return 0;
}

}  // namespace

int run_program(const Program& program, const std::vector<std::string>& arguments) {
  const SignalScope signals;
  if (arguments.empty()) {
    if (program.speaks) std::cerr << program_help(program);
    return could_not_run;
  }
  const std::string& first = arguments.front();
  if (first == "--version") return answer(program, program.name + " " SHAKEMILL_VERSION "\n");
  if (first == "help" && arguments.size() > 1)
    return run_program(program, {arguments[1], "--help"});
  if (first == "help" || first == "--help" || first == "-h") {
    return answer(program, program_help(program));
  }

  std::string invocation = program.name;
  try {
    Command& command = find_command(program, first);
    invocation += " " + first;
    Options options;
    command.declare(options);
    bool quiet = false;
    options.group("Options");
    options.flag("-q,--quiet", "Print only results, problems and errors.", quiet);
    const std::optional<std::string> help = parse_arguments(
        program.name, command.about(), options, {arguments.begin() + 1, arguments.end()});
    return help ? answer(program, *help) : run_command(command, quiet, program.speaks);
  } catch (const Error& fault) {
    if (!program.speaks) return could_not_run;
    complain(fmt::format("error: {}", fault.what()));
    return complain(fmt::format("See '{} --help'.", invocation));
  }
}

}  // namespace shakemill::cli
