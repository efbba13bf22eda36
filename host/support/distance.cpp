#include "host/support/distance.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace shakemill {

// Lambert's formula (1942): the arc between reduced latitudes, corrected to first order in the
// flattening. It is good to a few parts in a million, except near the antipode.
double epicentral_distance_km(const Event& event, const Site& site) {
  constexpr double radius_km = 6378.137;
  constexpr double flattening = 1 / 298.257223563;
  constexpr double radian = std::numbers::pi / 180;
  const auto reduced = [](double latitude_deg) {
    return std::atan((1 - flattening) * std::tan(latitude_deg * radian));
  };
  const auto sin_squared = [](double angle) { return std::sin(angle) * std::sin(angle); };
  if (!(std::abs(event.latitude_deg) <= 90 && std::abs(site.latitude_deg) <= 90)) return missing;

  const double from = reduced(event.latitude_deg);
  const double to = reduced(site.latitude_deg);
  const double p = sin_squared((to + from) / 2);
  const double q = sin_squared((to - from) / 2);
  const double across = sin_squared((site.longitude_deg - event.longitude_deg) * radian / 2);
  const double haversine = std::min(q + std::cos(from) * std::cos(to) * across, 1 - 1e-15);
  if (haversine == 0) return 0;
  const double arc = 2 * std::asin(std::sqrt(haversine));
  const double x = (arc - std::sin(arc)) * p * (1 - q) / (1 - haversine);
  const double y = (arc + std::sin(arc)) * (1 - p) * q / haversine;
  return radius_km * (arc - flattening / 2 * (x + y));
}

double hypocentral_distance_km(const Event& event, const Site& site) {
  return std::hypot(epicentral_distance_km(event, site), event.depth_km);
}

}  // namespace shakemill
