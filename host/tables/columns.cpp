#include "host/tables/columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "host/support/distance.hpp"
#include "host/support/nearest.hpp"
#include "host/support/text.hpp"
#include "host/support/utc.hpp"
#include "shakemill/error.hpp"

namespace shakemill::tables {
namespace {

Column column_from(const Field<ChannelInfo>& field) {
  return {std::string(field.name), field.type,
          [&field](const ChannelInfo& channel, const ChannelResult* /*result*/) {
            Cell cell = field.get(channel);
            const auto* time = std::get_if<std::int64_t>(&cell);
            if (field.type == FieldType::time && time != nullptr) cell = format_utc(*time);
            return cell;
          }};
}

Column column_from(const Field<ChannelResult>& field) {
  return {std::string(field.name), field.type,
          [&field](const ChannelInfo& /*channel*/, const ChannelResult* result) {
            return field.get(*result);
          }};
}

Column distance_column(const char* name, double (*distance_km)(const Event&, const Site&)) {
  return {name, FieldType::real,
          [distance_km](const ChannelInfo& channel, const ChannelResult* /*result*/) {
            return Cell(distance_km(channel.event, channel.site));
          }};
}

std::vector<Column> make_columns(Scope scope) {
  std::vector<Column> columns;
  for (const auto& field : channel_fields()) {
    if (scope == Scope::archive || field.name != "flags") columns.push_back(column_from(field));
  }
  columns.push_back(distance_column("epicentral_distance_km", epicentral_distance_km));
  columns.push_back(distance_column("hypocentral_distance_km", hypocentral_distance_km));
  if (scope == Scope::run) {
    auto place = std::ranges::find(columns, "raw_peak_cm_s2", &Column::name);
    for (const auto& field : result_fields()) place = columns.insert(place + 1, column_from(field));
  }
  return columns;
}

const Column* find_column(std::string_view name, Scope scope) {
  for (const Column& column : columns_of(scope)) {
    if (equals_ignoring_case(column.name, name)) return &column;
  }
  return nullptr;
}

}  // namespace

std::span<const Column> columns_of(Scope scope) {
  static const std::vector<Column> of_archive = make_columns(Scope::archive);
  static const std::vector<Column> of_run = make_columns(Scope::run);
  return scope == Scope::run ? of_run : of_archive;
}

const Column& column_named(std::string_view name, Scope scope) {
  if (const Column* column = find_column(name, scope)) return *column;
  if (find_column(name, Scope::run) != nullptr) {
    throw Error(
        fmt::format("{} is a result, which only a run has. An archive's peak is raw_peak_cm_s2.",
                    in_quotes(name)));
  }
  std::vector<std::string_view> names;
  for (const Column& column : columns_of(scope)) names.emplace_back(column.name);
  throw Error(fmt::format("there is no column {}. Did you mean {}?", in_quotes(name),
                          nearest(name, names)));
}

}  // namespace shakemill::tables
