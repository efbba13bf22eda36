#include "host/support/interpolate.hpp"

#include <cstddef>

namespace shakemill {

std::vector<double> interpolate(std::span<const double> x, std::span<const double> y,
                                std::span<const double> at) {
  std::vector<double> result(at.size());
  std::size_t next = 0;
  for (std::size_t i = 0; i < at.size(); ++i) {
    while (next < x.size() && x[next] <= at[i]) ++next;
    if (next == 0 || next == x.size()) {
      result[i] = next == 0 ? y.front() : y.back();
    } else {
      const double along = (at[i] - x[next - 1]) / (x[next] - x[next - 1]);
      result[i] = y[next - 1] + along * (y[next] - y[next - 1]);
    }
  }
  return result;
}

}  // namespace shakemill
