#include "host/tables/station_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "shakemill/error.hpp"

namespace shakemill::tables {
namespace {

constexpr std::array site_numbers{&Site::latitude_deg,   &Site::longitude_deg, &Site::elevation_m,
                                  &Site::sensor_depth_m, &Site::vs30_m_s,      &Site::intensity};
constexpr std::array site_texts{&Site::name, &Site::site_class};

/// Missing unless the text is one of I to XII.
double roman_intensity(const std::string& text) {
  constexpr std::array numerals{"i",   "ii",   "iii", "iv", "v",  "vi",
                                "vii", "viii", "ix",  "x",  "xi", "xii"};
  const auto* found = std::find(numerals.begin(), numerals.end(), match_key(text));
  return found != numerals.end() ? static_cast<double>(found - numerals.begin() + 1) : missing;
}

bool contradict(const Site& first, const Site& second) {
  const auto numbers_differ = [&](auto member) {
    return std::abs(first.*member - second.*member) > 0;
  };
  return std::ranges::any_of(site_numbers, numbers_differ) ||
         (!first.site_class.empty() && !second.site_class.empty() &&
          first.site_class != second.site_class);
}

}  // namespace

StationTable::StationTable(const std::filesystem::path& path)
    : sheet_(path, {"station", "station_code", "station_name"}) {
  for (std::size_t index = 0; index < sheet_.size(); ++index) {
    Row row{
        index,
        {match_key(sheet_.text(index, {"event_id"})), match_key(sheet_.text(index, {"location"})),
         match_key(sheet_.text(index, {"network"}))},
        read_site(index)};
    std::string station = sheet_.text(index, {"station", "station_code"});
    fill_in(station, row.site.name);
    if (station.empty()) throw Error(sheet_.place(index) + ": the row names no station.");

    std::vector<Row>& rows = by_station_[match_key(station)];
    for (const Row& earlier : rows) {
      if (earlier.qualifiers == row.qualifiers && contradict(earlier.site, row.site)) {
        throw Error(
            fmt::format("{}: station {} has other values at {}. Keep one row, or tell them "
                        "apart by network, location or event_id.",
                        sheet_.place(index), station, sheet_.place(earlier.index)));
      }
    }
    rows.push_back(std::move(row));
  }
  for (auto& [station, rows] : by_station_) {
    std::ranges::sort(rows, std::greater{}, &Row::qualifiers);
  }
}

Site StationTable::read_site(std::size_t row) {
  Site site;
  site.name = sheet_.text(row, {"station_name", "name", "sitename"});
  sheet_.read_position(row, "station", site.latitude_deg, site.longitude_deg);
  site.elevation_m =
      sheet_.number(row, {"station_elevation_m", "elevation_m", "elevation"}, -12'000, 9000);
  site.sensor_depth_m = sheet_.number(row, {"sensor_depth_m"}, -1000, 13'000);
  site.vs30_m_s = sheet_.number(row, {"vs30_m_s", "vs30"}, 10, 6000);
  site.site_class = sheet_.text(row, {"site_class"});
  site.intensity = roman_intensity(sheet_.text(row, {"intensity"}));
  if (std::isnan(site.intensity)) site.intensity = sheet_.number(row, {"intensity"}, 0, 12);
  return site;
}

void StationTable::fill(ChannelInfo& channel) {
  auto found = by_station_.find(match_key(channel.station));
  if (found == by_station_.end()) found = by_station_.find(match_key(channel.site.name));
  if (found == by_station_.end()) return;

  const Qualifiers own{match_key(channel.event.id), match_key(channel.location),
                       match_key(channel.network)};
  const auto fits = [](const std::string& wanted, const std::string& actual) {
    return wanted.empty() || wanted == actual || (wanted == "--" && actual.empty());
  };
  for (const Row& row : found->second) {
    if (!std::ranges::equal(row.qualifiers, own, fits)) continue;
    sheet_.mark_used(row.index);
    for (const auto member : site_numbers) fill_in(channel.site.*member, row.site.*member);
    for (const auto member : site_texts) fill_in(channel.site.*member, row.site.*member);
  }
}

}  // namespace shakemill::tables
