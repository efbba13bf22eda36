#pragma once

// One test body serves every back end. SHAKEMILL_TEST_BACKEND names it; the default is cpu.

#include <cstdlib>
#include <string>

#include "host/pipeline/backends.hpp"
#include "kernels/cpu/targets.hpp"
#include "kernels/reference/backend.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/motions.hpp"

namespace shakemill::test {

/// Calls body(back end) on the one under test; for cpu, on each SIMD target that this machine runs.
template <typename Body>
void on_subject(Body body) {
  const char* named = std::getenv("SHAKEMILL_TEST_BACKEND");
  const auto backend = pipeline::open_backend({.backend = named != nullptr ? named : "cpu"}, {});
  if (backend->name() != "cpu") return body(*backend);
  const std::vector<std::string> targets = kernels::cpu::simd_targets();
  for (auto target = targets.rbegin(); target != targets.rend(); ++target) {
    kernels::cpu::choose_simd_target(*target);
    INFO("SIMD target " << *target);
    REQUIRE(backend->description() == *target);
    body(*backend);
  }
}

/// Closed forms judge the reference too.
template <typename Body>
void on_subject_and_reference(Body body) {
  on_subject(body);
  INFO("reference");
  body(*kernels::reference::make_backend());
}

}  // namespace shakemill::test
