#include "host/cli/launcher.hpp"
#include "host/mpi/ranks.hpp"

int main(int argc, char** argv) {
  namespace cli = shakemill::cli;
  shakemill::mpi::Ranks ranks(argc, argv);
  const cli::Launcher launch = [&](const auto& request, const auto& control) {
    return ranks.run(request, control);
  };
  cli::Program program{.name = "shakemill-mpi",
                       .summary = "Shares shakemill's work among the ranks of an MPI job.",
                       .speaks = ranks.leads()};
  program.commands.push_back(cli::launched_process_command(launch));
  program.commands.push_back(cli::launched_sweep_command(launch));
  const int status = cli::run_program(program, {argv + 1, argv + argc});
  // The launcher passes on the first rank's verdict, and would kill that rank for another's.
  return ranks.leads() ? status : 0;
}
