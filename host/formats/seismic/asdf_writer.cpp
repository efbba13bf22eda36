// ASDF: one file of traces in cm/s2, tagged "processed", with StationXML and QuakeML.

#include <fmt/core.h>
#include <xxhash.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>

#include "host/formats/seismic/export_note.hpp"
#include "host/formats/seismic/xml.hpp"
#include "host/formats/write.hpp"
#include "host/store/asdf_file.hpp"
#include "host/support/printable.hpp"
#include "host/support/text.hpp"
#include "host/support/utc.hpp"
#include "shakemill/error.hpp"

namespace shakemill::formats {
namespace asdf_writing {

/// Makes the elements of a path such as "Site/Name".
pugi::xml_node add_text(pugi::xml_node node, std::string_view path, const std::string& text) {
  for (const std::string_view name : split(path, '/')) {
    node = node.append_child(std::string(name).c_str());
  }
  node.text().set(printable(text).c_str());
  return node;
}

void add_known(pugi::xml_node node, std::string_view path, double number) {
  if (!std::isnan(number)) add_text(node, path, fmt::format("{}", number));
}

pugi::xml_node add_with(pugi::xml_node node, const char* name, const char* attribute,
                        const std::string& value) {
  pugi::xml_node child = node.append_child(name);
  child.append_attribute(attribute).set_value(value.c_str());
  return child;
}

std::string xml_of(const pugi::xml_document& document) {
  std::ostringstream text;
  document.save(text, " ");
  return std::move(text).str();
}

double zero_if_unknown(double number) { return std::isnan(number) ? 0 : number; }

/// StationXML demands coordinates; readers take 0, 0 for none.
void add_place(pugi::xml_node node, const Site& site) {
  add_known(node, "Latitude", zero_if_unknown(site.latitude_deg));
  add_known(node, "Longitude", zero_if_unknown(site.longitude_deg));
  add_known(node, "Elevation", zero_if_unknown(site.elevation_m));
}

void start_station_xml(pugi::xml_document& document, const ChannelInfo& names, const Site& site) {
  pugi::xml_node root =
      add_with(document, "FDSNStationXML", "xmlns", "http://www.fdsn.org/xml/station/1");
  root.append_attribute("schemaVersion").set_value("1.1");
  add_text(root, "Source", "shakemill");
  add_text(root, "Created", format_utc(0));  // Fixed, so that an export is repeatable.
  const pugi::xml_node station =
      add_with(add_with(root, "Network", "code", names.network), "Station", "code", names.station);
  add_place(station, site);
  add_text(station, "Site/Name", site.name);
}

/// An epoch for one trace. Its sensitivity only converts the unit, as the response is removed.
void add_epoch(pugi::xml_node station, const ChannelInfo& names, const ProcessedChannel& channel,
               UtcTime start, UtcTime end) {
  const ChannelInfo& info = channel.info;
  pugi::xml_node epoch = add_with(station, "Channel", "code", names.channel);
  epoch.append_attribute("locationCode").set_value(names.location.c_str());
  epoch.append_attribute("startDate").set_value(format_utc(add_seconds(start, -1)).c_str());
  epoch.append_attribute("endDate").set_value(format_utc(add_seconds(end, 1)).c_str());
  add_place(epoch, info.site);
  add_known(epoch, "Depth", zero_if_unknown(info.site.sensor_depth_m));
  add_known(epoch, "Azimuth", info.azimuth_deg);
  if (info.direction == Direction::horizontal) add_known(epoch, "Dip", 0);
  if (info.direction == Direction::up) add_known(epoch, "Dip", -90);
  if (info.direction == Direction::down) add_known(epoch, "Dip", 90);
  add_known(epoch, "SampleRate", 1 / channel.result.series.dt_s);
  const pugi::xml_node sensitivity =
      add_text(epoch, "Response/InstrumentSensitivity/Value", "100").parent();
  add_known(sensitivity, "Frequency", 1);
  add_text(sensitivity, "InputUnits/Name", "m/s**2");
  add_text(sensitivity, "OutputUnits/Name", std::string(export_unit));
}

/// Empty for an event that QuakeML cannot hold.
std::string resource_id(const Event& event) {
  if (!event.origin_time || std::isnan(event.latitude_deg + event.longitude_deg)) return {};
  const bool plain = !event.id.empty() && std::ranges::all_of(event.id, [](char c) {
    return is_letter(c) || is_digit(c) || c == '-' || c == '_' || c == '.';
  });
  const std::string traits =
      fmt::format("{} {} {}", *event.origin_time, event.latitude_deg, event.longitude_deg);
  return plain ? "smi:local/" + event.id
               : fmt::format("smi:local/{:016x}", XXH3_64bits(traits.data(), traits.size()));
}

std::string quakeml_of(const std::map<std::string, Event>& events) {
  pugi::xml_document document;
  pugi::xml_node root =
      add_with(document, "q:quakeml", "xmlns", "http://quakeml.org/xmlns/bed/1.2");
  root.append_attribute("xmlns:q").set_value("http://quakeml.org/xmlns/quakeml/1.2");
  const pugi::xml_node all = add_with(root, "eventParameters", "publicID", "smi:local/shakemill");
  for (const auto& [id, event] : events) {
    const pugi::xml_node node = add_with(all, "event", "publicID", id);
    if (!event.name.empty()) add_text(node, "description/text", event.name);
    const pugi::xml_node origin = add_with(node, "origin", "publicID", id + "/origin");
    add_text(origin, "time/value", format_utc(*event.origin_time));
    add_known(origin, "latitude/value", event.latitude_deg);
    add_known(origin, "longitude/value", event.longitude_deg);
    add_known(origin, "depth/value", event.depth_km * 1000);
    if (std::isnan(event.magnitude)) continue;
    const pugi::xml_node magnitude = add_with(node, "magnitude", "publicID", id + "/magnitude");
    add_known(magnitude, "mag/value", event.magnitude);
    if (!event.magnitude_type.empty()) add_text(magnitude, "type", event.magnitude_type);
  }
  return xml_of(document);
}

class AsdfWriter : public Writer {
 public:
  explicit AsdfWriter(const std::filesystem::path& path) : file_(store::AsdfFile::create(path)) {}

  void add(const ProcessedChannel& channel) override {
    const Series& series = channel.result.series;
    const ChannelInfo names = namer_.names_of(channel);
    const UtcTime start = series_start(channel);
    const UtcTime end =
        add_seconds(start, (static_cast<double>(series.acc_cm_s2.size()) - 1) * series.dt_s);
    enter_station(names, channel.info.site);
    add_epoch(station_xml_.first_element_by_path("FDSNStationXML/Network/Station"), names, channel,
              start, end);

    std::map<std::string, std::string> attributes{{"units", std::string(export_unit)},
                                                  {"description", full_note(channel)}};
    if (const std::string id = resource_id(channel.info.event); !id.empty()) {
      attributes["event_id"] = id;
      events_.try_emplace(id, channel.info.event);
    }
    const std::string stem = fmt::format("{}/{}__{:.19}__{:.19}__", group_, seed_code(names),
                                         format_utc(start), format_utc(end));
    file_.put_trace(free_path(stem, channel.info.record_id), series.acc_cm_s2,
                    {start, 1 / series.dt_s}, attributes);
  }

  void finish() override {
    leave_station();
    file_.put_document("QuakeML", quakeml_of(events_));
    file_.commit();
  }

 private:
  /// Records that share their codes and times are "processed", "processed_2" and so on.
  std::string free_path(const std::string& stem, const std::string& record_id) {
    if (record_id != record_id_) version_ = 1;
    record_id_ = record_id;
    for (;; ++version_) {
      std::string path =
          stem + (version_ == 1 ? "processed" : fmt::format("processed_{}", version_));
      if (!file_.has(path)) return path;
    }
  }

  void enter_station(const ChannelInfo& names, const Site& site) {
    const std::string group = fmt::format("Waveforms/{}.{}", names.network, names.station);
    if (group == group_) return;
    leave_station();
    group_ = group;
    station_xml_.reset();
    const std::string earlier = file_.document(group_ + "/StationXML");
    if (earlier.empty()) return start_station_xml(station_xml_, names, site);
    load_xml(station_xml_, earlier, "StationXML");
  }

  void leave_station() {
    if (!group_.empty()) file_.put_document(group_ + "/StationXML", xml_of(station_xml_));
  }

  store::AsdfFile file_;
  SeedNamer namer_;
  std::string record_id_;
  int version_ = 1;
  std::string group_;
  pugi::xml_document station_xml_;  ///< Of `group_`.
  std::map<std::string, Event> events_;
};

}  // namespace asdf_writing

std::unique_ptr<Writer> open_asdf_writer(const std::filesystem::path& output) {
  std::error_code ignored;
  const auto status = std::filesystem::status(output, ignored);
  if (output == "-" || (exists(status) && !is_regular_file(status))) {
    throw Error("ASDF is one HDF5 file. Give -o a file name, such as run.h5.");
  }
  return std::make_unique<asdf_writing::AsdfWriter>(output);
}

}  // namespace shakemill::formats
