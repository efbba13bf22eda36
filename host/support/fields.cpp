#include "host/support/fields.hpp"

#include <algorithm>
#include <array>
#include <type_traits>
#include <utility>

#include "host/support/names.hpp"
#include "shakemill/error.hpp"

namespace shakemill {
namespace field_access {

using Flags = std::vector<std::string>;

constexpr const auto& words(Level /*unused*/) { return level_names; }
constexpr const auto& words(Direction /*unused*/) { return direction_names; }
constexpr const auto& words(Status /*unused*/) { return status_names; }

template <typename Value>
constexpr FieldType type_of() {
  if (std::is_same_v<Value, double>) return FieldType::real;
  if (std::is_integral_v<Value>) return FieldType::integer;
  return std::is_same_v<Value, std::optional<UtcTime>> ? FieldType::time : FieldType::text;
}

template <typename Value>
Cell to_cell(const Value& value) {
  if constexpr (std::is_enum_v<Value>) {
    return std::string(name_of(value));
  } else if constexpr (std::is_integral_v<Value>) {
    return static_cast<std::int64_t>(value);
  } else if constexpr (std::is_same_v<Value, std::optional<UtcTime>>) {
    return value ? Cell(*value) : Cell();
  } else if constexpr (std::is_same_v<Value, Flags>) {
    std::string joined;
    for (const std::string& flag : value) joined.append(joined.empty() ? "" : ";").append(flag);
    return joined;
  } else {
    return value;
  }
}

template <typename Value>
Value from_cell(const Cell& cell) {
  if constexpr (std::is_enum_v<Value>) {
    const auto& names = words(Value{});
    const auto found = std::ranges::find(names, std::get<std::string>(cell));
    if (found == names.end()) throw Error("unknown word '" + std::get<std::string>(cell) + "'");
    return static_cast<Value>(found - names.begin());
  } else if constexpr (std::is_integral_v<Value>) {
    return static_cast<Value>(std::get<std::int64_t>(cell));
  } else if constexpr (std::is_same_v<Value, std::optional<UtcTime>>) {
    const auto* time = std::get_if<std::int64_t>(&cell);
    return time != nullptr ? Value(*time) : Value();
  } else if constexpr (std::is_same_v<Value, Flags>) {
    const auto& joined = std::get<std::string>(cell);
    Flags flags;
    for (std::size_t first = 0; first < joined.size(); first += flags.back().size() + 1) {
      flags.push_back(joined.substr(first, joined.find(';', first) - first));
    }
    return flags;
  } else {
    return std::get<Value>(cell);
  }
}

/// The field that a chain of member pointers leads to.
template <typename Owner, auto... path>
constexpr Field<Owner> field(std::string_view name, std::string_view units) {
  using Value = std::remove_cvref_t<decltype((std::declval<Owner&>().*....*path))>;
  return {name, units, type_of<Value>(),
          [](const Owner& owner) { return to_cell((owner.*....*path)); },
          [](Owner& owner, const Cell& cell) { (owner.*....*path) = from_cell<Value>(cell); }};
}

template <auto... path>
constexpr auto info(std::string_view name, std::string_view units = "") {
  return field<ChannelInfo, path...>(name, units);
}

template <auto member>
constexpr auto sensor(std::string_view name, std::string_view units = "") {
  return info<&ChannelInfo::instrument, member>(name, units);
}

template <auto member>
constexpr auto event(std::string_view name, std::string_view units = "") {
  return info<&ChannelInfo::event, member>(name, units);
}

template <auto member>
constexpr auto site(std::string_view name, std::string_view units = "") {
  return info<&ChannelInfo::site, member>(name, units);
}

template <auto... path>
constexpr auto result(std::string_view name, std::string_view units = "") {
  return field<ChannelResult, path...>(name, units);
}

template <auto member>
constexpr auto corner(std::string_view name, std::string_view units = "") {
  return result<&ChannelResult::corners, member>(name, units);
}

template <auto member>
constexpr auto measure(std::string_view name, std::string_view units) {
  return result<&ChannelResult::measures, member>(name, units);
}

constexpr std::string_view time_units = "nanoseconds since 1970-01-01 00:00:00 UTC";

constexpr std::array of_channel{
    info<&ChannelInfo::channel_id>("channel_id"),
    info<&ChannelInfo::record_id>("record_id"),
    info<&ChannelInfo::source>("source"),
    info<&ChannelInfo::source_index>("source_index"),
    info<&ChannelInfo::network>("network"),
    info<&ChannelInfo::station>("station"),
    info<&ChannelInfo::location>("location"),
    info<&ChannelInfo::channel>("channel"),
    info<&ChannelInfo::level>("level"),
    info<&ChannelInfo::start_time>("start_time", time_units),
    info<&ChannelInfo::samples>("samples"),
    info<&ChannelInfo::dt_s>("dt_s", "s"),
    info<&ChannelInfo::raw_peak_cm_s2>("raw_peak_cm_s2", "cm/s2"),
    info<&ChannelInfo::direction>("direction"),
    info<&ChannelInfo::azimuth_deg>("azimuth_deg", "degrees"),
    info<&ChannelInfo::format>("format"),
    info<&ChannelInfo::source_checksum>("source_checksum"),
    info<&ChannelInfo::header_peak_cm_s2>("header_peak_cm_s2", "cm/s2"),
    info<&ChannelInfo::agency_highpass_hz>("agency_highpass_hz", "Hz"),
    info<&ChannelInfo::agency_lowpass_hz>("agency_lowpass_hz", "Hz"),
    info<&ChannelInfo::initial_velocity_cm_s>("agency_initial_velocity_cm_s", "cm/s"),
    info<&ChannelInfo::initial_displacement_cm>("agency_initial_displacement_cm", "cm"),
    sensor<&Instrument::frequency_hz>("instrument_frequency_hz", "Hz"),
    sensor<&Instrument::damping>("instrument_damping"),
    sensor<&Instrument::gain>("instrument_gain"),
    sensor<&Instrument::full_scale_cm_s2>("full_scale_cm_s2", "cm/s2"),
    sensor<&Instrument::resolution_cm_s2>("resolution_cm_s2", "cm/s2"),
    sensor<&Instrument::analogue>("analogue"),
    event<&Event::id>("event_id"),
    event<&Event::name>("event_name"),
    event<&Event::origin_time>("origin_time", time_units),
    event<&Event::latitude_deg>("event_latitude_deg", "degrees"),
    event<&Event::longitude_deg>("event_longitude_deg", "degrees"),
    event<&Event::depth_km>("event_depth_km", "km"),
    event<&Event::magnitude>("magnitude"),
    event<&Event::magnitude_type>("magnitude_type"),
    site<&Site::name>("station_name"),
    site<&Site::latitude_deg>("station_latitude_deg", "degrees"),
    site<&Site::longitude_deg>("station_longitude_deg", "degrees"),
    site<&Site::elevation_m>("station_elevation_m", "m"),
    site<&Site::sensor_depth_m>("sensor_depth_m", "m"),
    site<&Site::vs30_m_s>("vs30_m_s", "m/s"),
    site<&Site::site_class>("site_class"),
    site<&Site::intensity>("intensity"),
    info<&ChannelInfo::flags>("flags"),
};

constexpr std::array of_result{
    result<&ChannelResult::status>("status"),
    result<&ChannelResult::reason>("reason"),
    result<&ChannelResult::flags>("flags"),
    corner<&Corners::highpass_hz>("highpass_hz", "Hz"),
    corner<&Corners::lowpass_hz>("lowpass_hz", "Hz"),
    measure<&Measures::pga_cm_s2>("pga_cm_s2", "cm/s2"),
    measure<&Measures::pgv_cm_s>("pgv_cm_s", "cm/s"),
    measure<&Measures::pgd_cm>("pgd_cm", "cm"),
    corner<&Corners::highpass_limit>("highpass_limit"),
    corner<&Corners::lowpass_limit>("lowpass_limit"),
    corner<&Corners::usable_min_period_s>("usable_min_period_s", "s"),
    corner<&Corners::usable_max_period_s>("usable_max_period_s", "s"),
    result<&ChannelResult::onset_s>("onset_s", "s"),
    result<&ChannelResult::snr, &SignalAndNoise::noise_source>("noise_source"),
    measure<&Measures::pga_time_s>("pga_time_s", "s"),
    measure<&Measures::pgv_time_s>("pgv_time_s", "s"),
    measure<&Measures::pgd_time_s>("pgd_time_s", "s"),
    measure<&Measures::arias_m_s>("arias_m_s", "m/s"),
    measure<&Measures::cav_cm_s>("cav_cm_s", "cm/s"),
    measure<&Measures::cav5_cm_s>("cav5_cm_s", "cm/s"),
    measure<&Measures::d5_75_s>("d5_75_s", "s"),
    measure<&Measures::d5_95_s>("d5_95_s", "s"),
    measure<&Measures::bracketed_s>("bracketed_s", "s"),
    measure<&Measures::housner_cm>("housner_cm", "cm"),
    result<&ChannelResult::initial_velocity_cm_s>("initial_velocity_cm_s", "cm/s"),
    result<&ChannelResult::initial_displacement_cm>("initial_displacement_cm", "cm"),
    result<&ChannelResult::series, &Series::start_s>("series_start_s", "s"),
    result<&ChannelResult::series, &Series::dt_s>("series_dt_s", "s"),
};

constexpr std::array of_pair{
    field<PairResult, &PairResult::pga_cm_s2, &RotD::rotd0>("pga_rotd0_cm_s2", "cm/s2"),
    field<PairResult, &PairResult::pga_cm_s2, &RotD::rotd50>("pga_rotd50_cm_s2", "cm/s2"),
    field<PairResult, &PairResult::pga_cm_s2, &RotD::rotd100>("pga_rotd100_cm_s2", "cm/s2"),
    field<PairResult, &PairResult::pgv_cm_s, &RotD::rotd0>("pgv_rotd0_cm_s", "cm/s"),
    field<PairResult, &PairResult::pgv_cm_s, &RotD::rotd50>("pgv_rotd50_cm_s", "cm/s"),
    field<PairResult, &PairResult::pgv_cm_s, &RotD::rotd100>("pgv_rotd100_cm_s", "cm/s"),
    field<PairResult, &PairResult::pgd_cm, &RotD::rotd0>("pgd_rotd0_cm", "cm"),
    field<PairResult, &PairResult::pgd_cm, &RotD::rotd50>("pgd_rotd50_cm", "cm"),
    field<PairResult, &PairResult::pgd_cm, &RotD::rotd100>("pgd_rotd100_cm", "cm"),
};

}  // namespace field_access

std::span<const Field<ChannelInfo>> channel_fields() { return field_access::of_channel; }
std::span<const Field<ChannelResult>> result_fields() { return field_access::of_result; }
std::span<const Field<PairResult>> pair_fields() { return field_access::of_pair; }

}  // namespace shakemill
