#include "shakemill/devices.hpp"

#include <fmt/core.h>

#include <ostream>

#include "host/cli/commands.hpp"
#include "host/support/printable.hpp"

namespace shakemill::cli {
namespace {

class DevicesCommand : public Command {
 public:
  [[nodiscard]] About about() const override {
    return {.name = "devices",
            .summary = "List the processor and the GPUs, or say why there is no GPU",
            .examples = {"devices"},
            .details = "A GPU's number is what --devices takes."};
  }

  void declare(Options& /*options*/) override {}

  Exit run(Console& console) override {
    const DeviceList list = list_devices();
    std::ostream& out = console.out();
    out << fmt::format("{:<8}{}\n", "cpu", list.cpu);
    if (list.gpus.empty())
      out << fmt::format("{:<8}none: {}\n", "cuda", printable(list.why_no_gpu));
    for (const Device& gpu : list.gpus) {
      out << fmt::format("cuda {:<3}{}, compute capability {}.{}, {} multiprocessors, {} MiB",
                         gpu.index, gpu.name, gpu.capability_major, gpu.capability_minor,
                         gpu.multiprocessors, gpu.memory_bytes >> 20U);
      out << (gpu.problem.empty() ? "" : "; unusable: it " + gpu.problem) << '\n';
    }
    return Exit::done;
  }
};

}  // namespace

std::unique_ptr<Command> devices_command() { return std::make_unique<DevicesCommand>(); }

}  // namespace shakemill::cli
