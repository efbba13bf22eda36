#pragma once

#include <pugixml.hpp>

#include "host/formats/seismic/inventory.hpp"

namespace shakemill::formats {

/// Sets an epoch's scale, poles and zeros from a StationXML Response, or else its obstacle.
void read_response(pugi::xml_node response, ChannelEpoch& epoch);

}  // namespace shakemill::formats
