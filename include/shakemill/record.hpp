#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace shakemill {

inline constexpr double standard_gravity_cm_s2 = 980.665;

/// A number that is not known. Tables show it as an empty cell; test for it with std::isnan.
inline constexpr double missing = std::numeric_limits<double>::quiet_NaN();

/// Nanoseconds since 1970-01-01 00:00:00 UTC, leap seconds not counted.
using UtcTime = std::int64_t;

/// How far the agency processed a channel.
enum class Level : std::uint8_t { raw_counts, uncorrected, corrected };

/// Where a channel's positive axis points.
enum class Direction : std::uint8_t { unknown, horizontal, up, down };

struct Event {
  std::string id;
  std::string name;
  std::optional<UtcTime> origin_time;
  double latitude_deg = missing;
  double longitude_deg = missing;  ///< East is positive.
  double depth_km = missing;
  double magnitude = missing;
  std::string magnitude_type;
};

struct Site {
  std::string name;
  double latitude_deg = missing;
  double longitude_deg = missing;  ///< East is positive.
  double elevation_m = missing;
  double sensor_depth_m = missing;
  double vs30_m_s = missing;
  std::string site_class;
  double intensity = missing;  ///< Macroseismic intensity of this event at this site.
};

/// The sensor's response, as recorded over true acceleration. The static sensitivity is already in
/// the samples' scale, so the response is about 1 in the sensor's flat band.
struct Instrument {
  double frequency_hz = missing;  ///< Natural frequency of a pendulum or force-balance sensor.
  double damping = missing;
  /// H(s) = gain * prod(s - zero) / prod(s - pole). When there are poles, they replace the two
  /// constants above.
  std::vector<std::complex<double>> poles_rad_s;
  std::vector<std::complex<double>> zeros_rad_s;
  double gain = 1;
  double full_scale_cm_s2 = missing;
  double resolution_cm_s2 = missing;  ///< One count, or one step of the digitiser.
  bool analogue = false;              ///< Digitised from film or paper.
};

/// Everything about a channel but its samples.
struct ChannelInfo {
  std::string channel_id;
  std::string record_id;
  std::string source;            ///< The file; '!' steps into a bundle.
  std::size_t source_index = 0;  ///< Position among the file's channels, from 0.
  std::string source_checksum;
  std::string format;

  std::string network;
  std::string station;
  std::string location;  ///< Tells a station's sensors apart: a location code, a floor, a borehole.
  std::string channel;   ///< The code or orientation as the agency writes it.
  Direction direction = Direction::unknown;
  double azimuth_deg = missing;  ///< Clockwise from north, for a horizontal.

  Level level = Level::uncorrected;
  std::optional<UtcTime> start_time;  ///< Of the first sample.
  std::size_t samples = 0;
  double dt_s = missing;            ///< Missing when the times are uneven.
  double raw_peak_cm_s2 = missing;  ///< Of the samples as stored, mean not removed.

  double header_peak_cm_s2 = missing;
  double agency_highpass_hz = missing;  ///< Pass-band edges of an agency's own correction.
  double agency_lowpass_hz = missing;
  double initial_velocity_cm_s = missing;
  double initial_displacement_cm = missing;

  Instrument instrument;
  Event event;
  Site site;
  std::vector<std::string>
      flags;  ///< Doubts raised while reading, such as "gap". Results keep them.
};

/// Samples as the file gave them. Exactly one of `counts` and `values` is filled.
struct Samples {
  std::vector<std::int32_t> counts;
  std::vector<double> values;
  double scale_cm_s2 = 1;       ///< Acceleration of one count, or of a value of 1.
  std::vector<double> times_s;  ///< One per sample when the times are uneven, else empty.

  [[nodiscard]] std::size_t size() const { return counts.size() + values.size(); }
  [[nodiscard]] std::vector<double> acceleration_cm_s2() const;
};

/// One time series of acceleration.
struct Channel {
  ChannelInfo info;
  Samples samples;
  std::string header;  ///< The original header, as text.
};

/// The channels of one sensor in one trigger. All carry the same `record_id`.
struct Record {
  std::vector<Channel> channels;
};

}  // namespace shakemill
