#pragma once

#include <string>
#include <vector>

namespace shakemill::kernels::cpu {

/// The SIMD targets that this build and this machine have in common, the best first: "avx512",
/// "avx2", "sse4", ...
std::vector<std::string> simd_targets();

/// Makes the whole process use one of them. No block may be at work. Throws Error for another name.
void choose_simd_target(const std::string& name);

std::string current_simd_target();

}  // namespace shakemill::kernels::cpu
