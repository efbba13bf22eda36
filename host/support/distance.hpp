#pragma once

#include "shakemill/record.hpp"

namespace shakemill {

/// Along the WGS 84 ellipsoid. Missing unless both places are known.
double epicentral_distance_km(const Event& event, const Site& site);

/// The root of the squares of epicentral distance and depth. The site's elevation is left out.
double hypocentral_distance_km(const Event& event, const Site& site);

}  // namespace shakemill
