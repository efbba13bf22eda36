#include "host/pipeline/cuda_module.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <cstdlib>
#include <filesystem>
#include <string>
#include <vector>

#include "shakemill/error.hpp"

namespace shakemill::pipeline {
namespace {

constexpr const char* module_file_name = "libshakemill_cuda.so";
constexpr const char* driver_file_name = "libcuda.so.1";

std::vector<std::filesystem::path> module_folders() {
  std::vector<std::filesystem::path> folders;
  std::error_code ignored;
  const auto program = std::filesystem::read_symlink("/proc/self/exe", ignored);
  if (!program.empty()) folders.push_back(program.parent_path());

  // For code in the program itself the name is argv[0], which need not be a path at all.
  Dl_info library{};
  if (dladdr(reinterpret_cast<void*>(&load_cuda_module), &library) != 0 &&
      library.dli_fname != nullptr && std::filesystem::path(library.dli_fname).is_absolute()) {
    folders.push_back(std::filesystem::path(library.dli_fname).parent_path());
  }

  if (!program.empty()) folders.push_back(program.parent_path() / SHAKEMILL_PROGRAM_TO_LIBRARIES);
  folders.emplace_back(SHAKEMILL_INSTALLED_LIBRARIES);
  return folders;
}

std::filesystem::path module_file() {
  std::error_code ignored;
  const char* chosen = std::getenv("SHAKEMILL_CUDA_MODULE");
  if (chosen != nullptr && *chosen != '\0') {
    if (!std::filesystem::is_regular_file(chosen, ignored)) {
      throw Error(fmt::format("SHAKEMILL_CUDA_MODULE names {}, which is not a file", chosen));
    }
    return std::filesystem::absolute(chosen);
  }

  // Asked first because the module brings in cuFFT, which takes a while to load.
  if (dlopen(driver_file_name, RTLD_LAZY | RTLD_LOCAL) == nullptr) {
    throw Error(fmt::format("no NVIDIA driver is installed ({} was not found)", driver_file_name));
  }
  for (const auto& folder : module_folders()) {
    auto file = folder / module_file_name;
    if (std::filesystem::is_regular_file(file, ignored)) return file;
  }
  throw Error(fmt::format(
      "{} was not found; build shakemill where nvcc is installed, or set SHAKEMILL_CUDA_MODULE",
      module_file_name));
}

template <typename Function>
Function* module_function(void* library, const char* name, const std::filesystem::path& file) {
  void* address = dlsym(library, name);
  if (address == nullptr) {
    throw Error(fmt::format("{} is not a shakemill CUDA module", file.string()));
  }
  return reinterpret_cast<Function*>(address);
}

}  // namespace

const kernels::cuda::Module& load_cuda_module() {
  const std::filesystem::path file = module_file();
  void* library = dlopen(file.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) throw Error(fmt::format("the CUDA module did not load ({})", dlerror()));

  const std::string version =
      module_function<decltype(shakemill_cuda_version)>(library, "shakemill_cuda_version", file)();
  if (version != kernels::cuda::module_version()) {
    throw Error(fmt::format("{} is version {} and this program is {}; build the two together",
                            file.string(), version, kernels::cuda::module_version()));
  }
  return *module_function<decltype(shakemill_cuda_module)>(library, "shakemill_cuda_module",
                                                           file)();
}

}  // namespace shakemill::pipeline
