// PEER's AT2: four lines of text, then acceleration in g.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/formats/write.hpp"
#include "host/support/utc.hpp"

namespace shakemill::formats {
namespace at2_writing {

/// Commas separate the four fields of the second line.
std::string field(const std::string& text, const std::string& otherwise) {
  std::string plain = header_text(text.empty() ? otherwise : text, 60);
  std::ranges::replace(plain, ',', ' ');
  return plain.empty() ? "unknown" : plain;
}

std::string date(const ChannelInfo& info) {
  const auto time = info.event.origin_time ? info.event.origin_time : info.start_time;
  if (!time) return "unknown";
  const CivilTime civil = to_civil(*time);
  return fmt::format("{}/{}/{}", civil.month, civil.day, civil.year);
}

std::string component(const ChannelInfo& info) {
  if (info.direction == Direction::up) return "UP";
  if (info.direction == Direction::down) return "DWN";
  return std::isnan(info.azimuth_deg) ? field(info.channel, "")
                                      : fmt::format("{:g}", info.azimuth_deg);
}

/// The format has no field for the sensor, and two sensors of a station must not look alike.
std::string station(const ChannelInfo& info) {
  const std::string name = field(info.station, info.site.name);
  return info.location.empty() ? name : name + " " + field(info.location, "");
}

/// As PEER's older files give them.
std::string filter_points(const Corners& corners) {
  std::string points;
  if (!std::isnan(corners.highpass_hz)) points += fmt::format(" HP={:g} Hz", corners.highpass_hz);
  if (!std::isnan(corners.lowpass_hz)) points += fmt::format(" LP={:g} Hz", corners.lowpass_hz);
  return points.empty() ? "" : ", FILTER POINTS:" + points;
}

class At2Writer : public Writer {
 public:
  explicit At2Writer(const std::filesystem::path& output) : folder_(output) {}

  void add(const ProcessedChannel& channel) override {
    const ChannelInfo& info = channel.info;
    const Series& series = channel.result.series;
    std::string text = "PEER AT2 FORMAT";
    for (const std::string& line : describe_processing(channel)) text += ". " + line;
    text += fmt::format(
        "\n{}, {}, {}, {}\nACCELERATION TIME SERIES IN UNITS OF G{}\nNPTS={:7}, DT={:>8.10g} SEC",
        field(info.event.name, info.event.id), date(info), station(info), component(info),
        filter_points(channel.result.corners), series.acc_cm_s2.size(), series.dt_s);
    for (std::size_t i = 0; i < series.acc_cm_s2.size(); ++i) {
      if (i % 5 == 0) text += '\n';
      append_exponential(text, series.acc_cm_s2[i] / standard_gravity_cm_s2, 15, 7);
    }
    folder_.write(folder_.stem_for(info) + ".AT2", text + '\n');
  }

 private:
  OutputFolder folder_;
};

}  // namespace at2_writing

std::unique_ptr<Writer> open_at2_writer(const std::filesystem::path& output) {
  return std::make_unique<at2_writing::At2Writer>(output);
}

}  // namespace shakemill::formats
