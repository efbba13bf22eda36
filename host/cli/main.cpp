#include "host/cli/commands.hpp"

int main(int argc, char** argv) {
  return shakemill::cli::run_program(shakemill::cli::shakemill_program(), {argv + 1, argv + argc});
}
