#include "kernels/cpu/targets.hpp"

#include <fmt/core.h>
#include <hwy/targets.h>

#include <cctype>
#include <cstdint>

#include "shakemill/error.hpp"

namespace shakemill::kernels::cpu {
namespace {

/// Asked once, since choosing a target hides the others.
const std::vector<std::int64_t>& usable_targets() {
  static const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  return targets;
}

std::string name_of_target(std::int64_t target) {
  std::string name = hwy::TargetName(target);
  for (char& letter : name) letter = static_cast<char>(std::tolower(letter));
  return name.starts_with("avx3") ? name.replace(0, 4, "avx512") : name;
}

}  // namespace

std::vector<std::string> simd_targets() {
  std::vector<std::string> names;
  for (const std::int64_t target : usable_targets()) names.push_back(name_of_target(target));
  return names;
}

void choose_simd_target(const std::string& name) {
  std::string known;
  for (const std::int64_t target : usable_targets()) {
    if (name_of_target(target) == name) {
      hwy::SetSupportedTargetsForTest(target);
      return;
    }
    known += fmt::format(" {}", name_of_target(target));
  }
  throw Error(fmt::format("the SIMD target '{}' does not run here. Set SHAKEMILL_SIMD to one of:{}",
                          name, known));
}

std::string current_simd_target() {
  const std::int64_t targets = hwy::SupportedTargets() & HWY_TARGETS;
  return name_of_target(targets & -targets);
}

}  // namespace shakemill::kernels::cpu
