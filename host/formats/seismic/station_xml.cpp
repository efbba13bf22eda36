#include <fmt/core.h>

#include <cmath>

#include "host/formats/reader.hpp"
#include "host/formats/seismic/inventory.hpp"
#include "host/formats/seismic/response.hpp"
#include "host/formats/seismic/xml.hpp"
#include "host/support/encoding.hpp"
#include "host/support/text.hpp"
#include "host/support/utc.hpp"

namespace shakemill::formats {
namespace {

/// Networks write years such as 2599 or 3000 for an epoch that is still open.
std::optional<UtcTime> epoch_date(pugi::xml_node channel, const char* name) {
  std::string_view text = trim(channel.attribute(name).value());
  if (text.empty()) text = trim(channel.parent().attribute(name).value());
  const double year = parse_number(text.substr(0, 4)).value_or(missing);
  if (text.empty() || year < 1800 || year > 2200) return std::nullopt;
  if (const auto time = parse_utc(text)) return time;
  throw Error(fmt::format("its StationXML gives the {} {}", name, in_quotes(text)));
}

void read_orientation(pugi::xml_node channel, ChannelInfo& info) {
  constexpr double level_within_deg = 5;
  const double dip_deg = xml_number(channel, "Dip");
  const bool named_vertical = info.channel.ends_with('Z');
  if (std::abs(dip_deg) >= 90 - level_within_deg) {
    info.direction = dip_deg < 0 ? Direction::up : Direction::down;
  } else if (named_vertical) {
    info.direction = Direction::up;
    if (!std::isnan(dip_deg)) info.flags.emplace_back("orientation");
  } else if (!(std::abs(dip_deg) > level_within_deg)) {
    info.azimuth_deg = xml_number(channel, "Azimuth");
    if (!std::isnan(info.azimuth_deg) || !std::isnan(dip_deg)) {
      info.direction = Direction::horizontal;
    }
  } else {
    info.flags.emplace_back("inclined");
  }
}

ChannelEpoch read_epoch(pugi::xml_node channel, const std::string& name) {
  const pugi::xml_node station = channel.parent();
  const auto place = [&](const char* element) {
    return xml_number(channel.child(element) ? channel : station, element);
  };
  ChannelEpoch epoch;
  ChannelInfo& info = epoch.info;
  info.source = name;
  info.network = trim(station.parent().attribute("code").value());
  info.station = trim(station.attribute("code").value());
  info.location = location_code(channel.attribute("locationCode").value());
  info.channel = trim(channel.attribute("code").value());
  info.site = {.name = xml_text(station, "Site/Name"),
               .latitude_deg = place("Latitude"),
               .longitude_deg = place("Longitude"),
               .elevation_m = place("Elevation"),
               .sensor_depth_m = xml_number(channel, "Depth")};
  read_orientation(channel, info);
  try {
    epoch.start = epoch_date(channel, "startDate");
    epoch.end = epoch_date(channel, "endDate");
    read_response(channel.child("Response"), epoch);
  } catch (const Error& error) {
    epoch.obstacle = error.what();
  }
  return epoch;
}

void note_station_xml(const Source& source, Collector& out) {
  read_station_xml(source.bytes, source.name);
  out.skip("StationXML, which holds responses and no samples");
}

}  // namespace

bool is_station_xml(std::string_view start) {
  std::string storage;
  const std::string_view first = start.substr(0, 16);
  if (first.find('<') == std::string_view::npos) return false;
  const std::string_view text = trim(decode_text(start.substr(0, 4096), storage));
  return text.starts_with('<') && text.find("FDSNStationXML") != std::string_view::npos;
}

std::vector<ChannelEpoch> read_station_xml(std::string_view bytes, const std::string& name) {
  pugi::xml_document document;
  load_xml(document, bytes, "StationXML");
  std::vector<ChannelEpoch> epochs;
  for (const pugi::xml_node network : document.document_element().children("Network")) {
    for (const pugi::xml_node station : network.children("Station")) {
      for (const pugi::xml_node channel : station.children("Channel")) {
        epochs.push_back(read_epoch(channel, name));
      }
    }
  }
  return epochs;
}

extern const Reader station_xml_reader{"stationxml", Content::binary, is_station_xml,
                                       note_station_xml};

}  // namespace shakemill::formats
