#include <algorithm>

#include "shakemill/record.hpp"

namespace shakemill {

std::vector<double> Samples::acceleration_cm_s2() const {
  std::vector<double> scaled(size());
  const auto scale = [factor = scale_cm_s2](double stored) { return stored * factor; };
  std::transform(values.begin(), values.end(),
                 std::transform(counts.begin(), counts.end(), scaled.begin(), scale), scale);
  return scaled;
}

}  // namespace shakemill
