#include "host/recipe/key.hpp"

namespace shakemill::recipe {

std::vector<Key> classic_keys() {
  return {
      choice_key("classic.scheme", SHAKEMILL_FIELD(classic.scheme),
                 {"fourier", "agram", "caltech", "usc"}),
  };
}

void check_classic(const Recipe& /*recipe*/) {}

}  // namespace shakemill::recipe
