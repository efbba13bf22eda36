#pragma once

#include <memory>

#include "host/cli/frame/command.hpp"

namespace shakemill::cli {

// Each is defined in the file of its name.
std::unique_ptr<Command> pack_command();
std::unique_ptr<Command> process_command();
std::unique_ptr<Command> sweep_command();
std::unique_ptr<Command> verify_command();
std::unique_ptr<Command> compare_command();
std::unique_ptr<Command> list_command();
std::unique_ptr<Command> export_command();
std::unique_ptr<Command> report_command();
std::unique_ptr<Command> check_command();
std::unique_ptr<Command> recipes_command();
std::unique_ptr<Command> synth_command();
std::unique_ptr<Command> devices_command();

/// The shakemill program, with all of these.
Program shakemill_program();

}  // namespace shakemill::cli
