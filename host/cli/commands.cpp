#include "host/cli/commands.hpp"

namespace shakemill::cli {

Program shakemill_program() {
  Program program{.name = "shakemill",
                  .summary = "Reprocesses archives of earthquake strong-motion records."};
  for (const auto make : {pack_command, process_command, sweep_command, verify_command,
                          compare_command, list_command, export_command, report_command,
                          check_command, recipes_command, synth_command, devices_command}) {
    program.commands.push_back(make());
  }
  return program;
}

}  // namespace shakemill::cli
