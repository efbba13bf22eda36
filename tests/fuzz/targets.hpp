#pragma once

// Each parser as a function of bytes, for libFuzzer and for the tests that replay its findings.

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace shakemill::test {

struct FuzzTarget {
  std::string name;
  /// False if the bytes belong to another parser. Throws if the parser breaks a promise.
  std::function<bool(std::string_view bytes)> run;
};

std::vector<FuzzTarget> fuzz_targets();

/// The contents of datasets/samples and tests/fuzz/inputs.
std::vector<std::string> fuzz_seeds();

}  // namespace shakemill::test
