// One row per record and component, under our column names or those of NGA-West2.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/support/utc.hpp"
#include "host/tables/columns.hpp"
#include "host/tables/components.hpp"
#include "host/tables/layouts.hpp"

namespace shakemill::tables {
namespace flatfile {

struct Row {
  const SelectedRecord& record;
  const Component& component;
  std::int64_t record_number;
  double damping;

  [[nodiscard]] const ChannelInfo& info() const { return record.channels[component.channel]; }
  [[nodiscard]] bool is_channel() const { return component.kind == Component::Kind::channel; }
};

using Getter = std::function<Cell(const Row&)>;
using Columns = std::vector<std::pair<std::string, Getter>>;

/// A column of `list`.
Getter listed(std::string_view name) {
  return [&column = column_named(name, Scope::run)](const Row& row) {
    return column.get(row.info(), &row.component.result);
  };
}

/// The same, where a pair has no value of its own.
Getter listed_for_channels(std::string_view name) {
  return [get = listed(name)](const Row& row) { return row.is_channel() ? get(row) : Cell(); };
}

Getter scaled(Getter get, double factor) {
  return [get = std::move(get), factor](const Row& row) {
    return std::get<double>(get(row)) * factor;
  };
}

Getter status() {
  return [get = listed("status")](const Row& row) {
    return row.component.present ? get(row) : Cell("missing");
  };
}

Cell reason(const Row& row) {
  const Component& component = row.component;
  if (!component.result.reason.empty() || position_of(row.damping, component.dampings)) {
    return component.result.reason;
  }
  return "no spectra: the recipe has none of this component at this damping";
}

Cell component_name(const Row& row) { return row.component.name; }
Cell damping(const Row& row) { return row.damping; }

Columns our_columns() {
  Columns columns{{"record_id", listed("record_id")},
                  {"component", component_name},
                  {"status", status()},
                  {"reason", reason}};
  const auto add = [&](Getter (*getter)(std::string_view),
                       std::initializer_list<const char*> names) {
    for (const char* name : names) columns.emplace_back(name, getter(name));
  };
  add(listed, {"flags", "network", "station", "location", "level", "start_time"});
  add(listed_for_channels, {"channel", "direction", "azimuth_deg", "dt_s", "source"});
  add(listed, {"event_id", "event_name", "origin_time", "event_latitude_deg", "event_longitude_deg",
               "event_depth_km", "magnitude", "magnitude_type"});
  add(listed, {"station_name", "station_latitude_deg", "station_longitude_deg",
               "station_elevation_m", "sensor_depth_m", "vs30_m_s", "site_class", "intensity",
               "epicentral_distance_km", "hypocentral_distance_km"});
  add(listed, {"highpass_hz", "lowpass_hz", "usable_min_period_s", "usable_max_period_s"});
  add(listed, {"pga_cm_s2", "pgv_cm_s", "pgd_cm", "arias_m_s", "cav_cm_s", "cav5_cm_s", "d5_75_s",
               "d5_95_s", "bracketed_s", "housner_cm"});
  columns.emplace_back("damping", damping);
  return columns;
}

/// Of the origin time, in UTC.
Getter origin(Cell (*part)(const CivilTime&)) {
  return [part](const Row& row) {
    const auto& time = row.info().event.origin_time;
    return time ? part(to_civil(*time)) : Cell();
  };
}

/// A column of `list`, for the first or second horizontal of the row's record.
Getter of_horizontal(std::size_t which, std::string_view name) {
  return [which, &column = column_named(name, Scope::run)](const Row& row) {
    const auto& [channels, result, selected] = row.record;
    std::vector<std::size_t> horizontals;
    for (std::size_t i = 0; i < channels.size(); ++i) {
      if (channels[i].direction == Direction::horizontal) horizontals.push_back(i);
    }
    if (result.pair) horizontals = {result.pair->first, result.pair->second};
    if (which >= horizontals.size()) return Cell();
    return column.get(channels[horizontals[which]], &result.channels[horizontals[which]]);
  };
}

double real_in(const Cell& cell) {
  const auto* value = std::get_if<double>(&cell);
  return value != nullptr ? *value : missing;
}

Getter inverse(Getter get) {
  return [get = std::move(get)](const Row& row) { return 1 / real_in(get(row)); };
}

Getter constant(Cell cell) {
  return [cell = std::move(cell)](const Row& /*row*/) { return cell; };
}

/// NGA-West2 lists a zero-phase Butterworth filter of order n as type A with nroll = n / 2.
Columns nga_filter_columns(const Recipe::Filter& filter) {
  const bool butterworth = filter.shape == FilterShape::butterworth;
  const std::string type = filter.shape == FilterShape::ormsby ? "O"
                           : filter.shape == FilterShape::none ? ""
                           : filter.causal                     ? "C"
                                                               : "A";
  const Getter first = inverse(of_horizontal(0, "usable_max_period_s"));
  const Getter second = inverse(of_horizontal(1, "usable_max_period_s"));
  const Getter own = inverse(listed("usable_max_period_s"));
  return {{"Type of Filter", constant(type)},
          {"npass", constant(butterworth ? Cell(filter.passes) : Cell())},
          {"nroll", constant(butterworth ? filter.order / (filter.causal ? 1.0 : 2.0) : missing)},
          {"HP-H1 (Hz)", of_horizontal(0, "highpass_hz")},
          {"HP-H2 (Hz)", of_horizontal(1, "highpass_hz")},
          {"LP-H1 (Hz)", of_horizontal(0, "lowpass_hz")},
          {"LP-H2 (Hz)", of_horizontal(1, "lowpass_hz")},
          {"Factor",
           [own](const Row& row) {
             return real_in(own(row)) / row.component.result.corners.highpass_hz;
           }},
          {"Lowest Usable Freq - H1 (Hz)", first},
          {"Lowest Usable Freq - H2 (Hz)", second},
          {"Lowest Usable Freq - Ave. Component (Hz)",
           [first, second](const Row& row) {
             return std::fmax(real_in(first(row)), real_in(second(row)));
           }},
          {"HP (Hz)", listed("highpass_hz")},
          {"LP (Hz)", listed("lowpass_hz")},
          {"Lowest Usable Freq (Hz)", own}};
}

Columns nga_columns(const Recipe& recipe) {
  Columns columns{
      {"Record Sequence Number", [](const Row& row) { return row.record_number; }},
      {"Record ID", listed("record_id")},
      {"Component", component_name},
      {"Status", status()},
      {"Reason", reason},
      {"Flags", listed("flags")},
      {"EQID", listed("event_id")},
      {"Earthquake Name", listed("event_name")},
      {"YEAR", origin([](const CivilTime& t) { return Cell(t.year); })},
      {"MODY",
       origin([](const CivilTime& t) { return Cell(fmt::format("{:02}{:02}", t.month, t.day)); })},
      {"HRMN", origin([](const CivilTime& t) {
         return Cell(fmt::format("{:02}{:02}", t.hour, t.minute));
       })},
      {"Station Name",
       [](const Row& row) {
         return row.info().site.name.empty() ? row.info().station : row.info().site.name;
       }},
      {"Station ID  No.", listed("station")},
      {"Earthquake Magnitude", listed("magnitude")},
      {"Magnitude Type", listed("magnitude_type")},
      {"Hypocenter Latitude (deg)", listed("event_latitude_deg")},
      {"Hypocenter Longitude (deg)", listed("event_longitude_deg")},
      {"Hypocenter Depth (km)", listed("event_depth_km")},
      {"EpiD (km)", listed("epicentral_distance_km")},
      {"HypD (km)", listed("hypocentral_distance_km")},
      {"Vs30 (m/s) selected for analysis", listed("vs30_m_s")},
      {"Station Latitude", listed("station_latitude_deg")},
      {"Station Longitude", listed("station_longitude_deg")},
      {"File Name (Horizontal 1)", of_horizontal(0, "source")},
      {"File Name (Horizontal 2)", of_horizontal(1, "source")}};
  std::ranges::move(nga_filter_columns(recipe.filter), std::back_inserter(columns));
  columns.emplace_back("Damping (%)", scaled(damping, 100));
  columns.emplace_back("RotD percentile", [](const Row& row) {
    return row.component.percentile ? Cell(*row.component.percentile) : Cell();
  });
  columns.emplace_back("PGA (g)", scaled(listed("pga_cm_s2"), 1 / standard_gravity_cm_s2));
  columns.emplace_back("PGV (cm/sec)", listed("pgv_cm_s"));
  columns.emplace_back("PGD (cm)", listed("pgd_cm"));
  return columns;
}

/// Three decimals, unless the period has more.
std::string nga_period_name(double period_s) {
  const bool fits = std::rint(period_s * 1000) / 1000 == period_s;
  return fits ? fmt::format("T{:.3f}S", period_s) : fmt::format("T{}S", period_s);
}

/// NGA-West2 writes -999 for what is not known. A kept row's reason and flags are known: none.
void mark_missing(std::span<Cell> cells, const Columns& columns) {
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const auto* text = std::get_if<std::string>(&cells[i]);
    const auto* real = std::get_if<double>(&cells[i]);
    if (text != nullptr && (columns[i].first == "Reason" || columns[i].first == "Flags")) continue;
    if (std::holds_alternative<std::monostate>(cells[i]) || (text != nullptr && text->empty()) ||
        (real != nullptr && !std::isfinite(*real))) {
      cells[i] = -999;
    }
  }
}

class Rows {
 public:
  explicit Rows(const ExportRequest& request)
      : axes_(request.axes),
        nga_(request.options.names == FlatfileNames::nga_west2),
        columns_(nga_ ? nga_columns(request.recipe) : our_columns()),
        dampings_(request.dampings({standard_damping(axes_.dampings)})) {}

  [[nodiscard]] std::vector<std::string> header() const {
    std::vector<std::string> names;
    names.reserve(columns_.size() + axes_.periods_s.size());
    for (const auto& column : columns_) names.push_back(column.first);
    for (const double period_s : axes_.periods_s) {
      names.push_back(nga_ ? nga_period_name(period_s) : fmt::format("psa_{}s_cm_s2", period_s));
    }
    return names;
  }

  void operator()(const SelectedRecord& record, RowSink& sink) {
    ++records_;
    for (const Component& component : components_of(record, axes_)) {
      for (const double damping : dampings_) write({record, component, records_, damping}, sink);
    }
  }

 private:
  void write(const Row& row, RowSink& sink) {
    cells_.clear();
    for (const auto& column : columns_) cells_.push_back(column.second(row));
    const ChannelResult& result = row.component.result;
    const auto first = row.component.first_value(row.damping, axes_);
    for (std::size_t p = 0; p < axes_.periods_s.size(); ++p) {
      const double psa_cm_s2 =
          first ? pseudo_acceleration_cm_s2(result.spectra.sd_cm[*first + p], axes_.periods_s[p],
                                            result.measures.pga_cm_s2)
                : missing;
      cells_.emplace_back(nga_ ? psa_cm_s2 / standard_gravity_cm_s2 : psa_cm_s2);
    }
    if (nga_) mark_missing(cells_, columns_);
    sink.row(cells_);
  }

  const Axes& axes_;
  bool nga_;
  Columns columns_;
  std::vector<double> dampings_;
  std::int64_t records_ = 0;
  std::vector<Cell> cells_;
};

}  // namespace flatfile

Layout flatfile_layout(const ExportRequest& request) {
  flatfile::Rows rows(request);
  std::vector<std::string> header = rows.header();
  return {std::move(header), {.spectra = true}, std::move(rows)};
}

}  // namespace shakemill::tables
