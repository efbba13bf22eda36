// A quick, seeded stand-in for the fuzzer, which also replays what the fuzzer has found.

#include <array>
#include <random>

#include "tests/fuzz/targets.hpp"
#include "tests/support/catch.hpp"

namespace shakemill::test::mutation_test {
namespace {

std::string mutated(std::string bytes, std::mt19937& random) {
  constexpr auto insertions = std::to_array<std::string_view>(
      {"0", "-", "\n", " ", "\"", ",", "nan", "1e308", "99999999999", "\xFF", "\x1B"});
  for (auto edits = 1 + random() % 3; edits > 0 && !bytes.empty(); --edits) {
    const std::size_t at = random() % bytes.size();
    const std::string_view insertion = insertions.at(random() % insertions.size());
    switch (random() % 5) {
      case 0:
        bytes.resize(at);
        break;
      case 1:
        bytes.erase(at, random() % 100);
        break;
      case 2:
        bytes.insert(at, insertion);
        break;
      case 3:
        bytes.replace(at, insertion.size(), insertion);
        break;
      default:
        bytes[at] = static_cast<char>(random());
    }
  }
  return bytes;
}

}  // namespace

TEST_CASE("Every parser keeps its promises on its seeds and their mutations", "[fuzz]") {
  constexpr int mutations_per_seed = 150;
  const std::vector<std::string> seeds = fuzz_seeds();
  for (const FuzzTarget& target : fuzz_targets()) {
    CAPTURE(target.name);
    std::mt19937 random(1);
    int own_seeds = 0;
    for (const std::string& seed : seeds) {
      if (!target.run(seed)) continue;
      ++own_seeds;
      for (int i = 0; i < mutations_per_seed; ++i) {
        const std::string bytes = mutated(seed, random);
        CAPTURE(bytes);
        REQUIRE_NOTHROW(target.run(bytes));
      }
    }
    CHECK(own_seeds > 0);
  }
}

}  // namespace shakemill::test::mutation_test
