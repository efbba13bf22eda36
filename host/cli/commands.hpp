#pragma once

#include <memory>

#include "host/cli/frame/command.hpp"

namespace shakemill::cli {

// Each is defined in the file of its name.
[[gnu::weak]] std::unique_ptr<Command> pack_command();
[[gnu::weak]] std::unique_ptr<Command> process_command();
[[gnu::weak]] std::unique_ptr<Command> sweep_command();
[[gnu::weak]] std::unique_ptr<Command> verify_command();
[[gnu::weak]] std::unique_ptr<Command> compare_command();
[[gnu::weak]] std::unique_ptr<Command> list_command();
[[gnu::weak]] std::unique_ptr<Command> export_command();
[[gnu::weak]] std::unique_ptr<Command> report_command();
[[gnu::weak]] std::unique_ptr<Command> check_command();
[[gnu::weak]] std::unique_ptr<Command> recipes_command();
[[gnu::weak]] std::unique_ptr<Command> synth_command();
[[gnu::weak]] std::unique_ptr<Command> devices_command();

/// The shakemill program, with all of these.
Program shakemill_program();

}  // namespace shakemill::cli
