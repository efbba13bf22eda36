#include "host/pipeline/backends.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <thread>
#include <vector>

#include "host/pipeline/cuda_module.hpp"
#include "host/support/control.hpp"
#include "kernels/cpu/backend.hpp"
#include "kernels/reference/backend.hpp"
#include "shakemill/devices.hpp"
#include "shakemill/error.hpp"

namespace shakemill {
namespace pipeline {
namespace {

/// The devices that `indices` names, each once, or else the first that can be used.
std::vector<Device> chosen_devices(const std::vector<Device>& present, std::vector<int> indices) {
  if (indices.empty()) {
    const auto usable =
        std::ranges::find_if(present, [](const Device& device) { return device.problem.empty(); });
    indices.push_back((usable != present.end() ? *usable : present.front()).index);
  }
  std::vector<Device> chosen;
  for (const int index : indices) {
    const auto device = std::ranges::find(present, index, &Device::index);
    if (device == present.end()) {
      throw Error(fmt::format("there is no device {}; this machine has {}, numbered from 0", index,
                              present.size()));
    }
    if (!device->problem.empty()) {
      throw Error(fmt::format("device {} ({}) {}", index, device->name, device->problem));
    }
    if (std::ranges::find(chosen, index, &Device::index) == chosen.end()) chosen.push_back(*device);
  }
  return chosen;
}

std::unique_ptr<kernels::Backend> open_cuda(const kernels::cuda::Module& module,
                                            const Resources& resources) {
  const std::size_t threads =
      resources.threads > 0 ? resources.threads : std::thread::hardware_concurrency();
  return module.make_backend(chosen_devices(module.devices(), resources.devices), threads);
}

std::unique_ptr<kernels::Backend> open_fastest(const Resources& resources, const Control& control) {
  std::unique_ptr<kernels::Backend> backend;
  std::string note;
  try {
    const kernels::cuda::Module& module = load_cuda_module();
    if (module.standin) throw Error("the CUDA module is the tests' stand-in, not a GPU");
    backend = open_cuda(module, resources);
    note = "using the cuda back end on " + backend->description();
  } catch (const Error& why_not) {
    backend = kernels::cpu::make_backend();
    note = fmt::format("using the cpu back end: {}", why_not.what());
  }
  tell(control, note);
  return backend;
}

}  // namespace

std::shared_ptr<kernels::Backend> open_backend(const Resources& resources, const Control& control) {
  if (resources.backend == "auto") return open_fastest(resources, control);
  if (resources.backend == "cpu") return kernels::cpu::make_backend();
  if (resources.backend == "reference") return kernels::reference::make_backend();
  if (resources.backend != "cuda") {
    throw Error(fmt::format("there is no back end \"{}\". Choose auto, cuda, cpu or reference.",
                            resources.backend));
  }
  try {
    return open_cuda(load_cuda_module(), resources);
  } catch (const Error& why_not) {
    throw Error(fmt::format("the cuda back end cannot run: {}. The cpu back end needs no GPU.",
                            why_not.what()));
  }
}

}  // namespace pipeline

DeviceList list_devices() {
  DeviceList list{.cpu = kernels::cpu::make_backend()->description()};
  try {
    list.gpus = pipeline::load_cuda_module().devices();
  } catch (const Error& why_not) {
    list.why_no_gpu = why_not.what();
  }
  return list;
}

}  // namespace shakemill
