// libFuzzer's entry. SHAKEMILL_FUZZ_TARGET picks the parser; without it the names are printed.

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "tests/fuzz/targets.hpp"

namespace {

shakemill::test::FuzzTarget chosen_target;

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* const name = std::getenv("SHAKEMILL_FUZZ_TARGET");
  for (const auto& target : shakemill::test::fuzz_targets()) {
    if (name == nullptr) std::puts(target.name.c_str());
    if (name != nullptr && target.name == name) chosen_target = target;
  }
  if (!chosen_target.run) std::exit(name == nullptr ? EXIT_SUCCESS : EXIT_FAILURE);
  return 0;
}

/// Returning -1 keeps another parser's input out of the corpus.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return chosen_target.run({reinterpret_cast<const char*>(data), size}) ? 0 : -1;
}
