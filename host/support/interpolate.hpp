#pragma once

#include <span>
#include <vector>

namespace shakemill {

/// Straight lines through the points, read at each of `at`. Neither list of abscissae goes back.
/// The end values hold beyond the ends.
std::vector<double> interpolate(std::span<const double> x, std::span<const double> y,
                                std::span<const double> at);

}  // namespace shakemill
