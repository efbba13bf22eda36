#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/cli/frame/command.hpp"

namespace shakemill::cli {

/// Hands each value to its option, or returns the help if that was asked for. Throws Error.
std::optional<std::string> parse_arguments(const std::string& program, const About& about,
                                           const Options& options,
                                           std::vector<std::string> arguments);

}  // namespace shakemill::cli
