// miniSEED 2, as 32-bit floats in cm/s2. Every record's opaque blockette states the unit, and the
// first one's the processing too.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "host/formats/seismic/binary.hpp"
#include "host/formats/seismic/export_note.hpp"
#include "host/formats/write.hpp"
#include "host/support/utc.hpp"

namespace shakemill::formats {
namespace mseed_writing {

constexpr std::uint8_t record_power = 12;
constexpr std::size_t record_bytes = std::size_t{1} << record_power;
constexpr std::size_t note_offset =
    91;  ///< After the header and the fixed parts of the blockettes.
constexpr std::size_t longest_note = 3500;

/// Samples and seconds whose ratio is the rate, as nearly as 16 bits allow.
struct Rate {
  std::int16_t samples = 1;
  std::int16_t seconds = 1;

  explicit Rate(double dt_s) {
    constexpr int most = std::numeric_limits<std::int16_t>::max();
    double least_error = std::numeric_limits<double>::infinity();
    for (int span_s = 1; span_s <= most && least_error > 1e-12; ++span_s) {
      const double count = std::clamp<double>(std::round(span_s / dt_s), 1, most);
      const double error = std::abs(count * dt_s / span_s - 1);
      if (error >= least_error) continue;
      least_error = error;
      samples = static_cast<std::int16_t>(count);
      seconds = static_cast<std::int16_t>(span_s);
    }
    exact = least_error <= 1e-12;
  }

  bool exact = false;
};

template <typename... Numbers>
void put(std::string& bytes, Numbers... numbers) {
  (append_big_endian(bytes, numbers), ...);
}

/// A longer station name runs on into the location, as K-NET's do in ObsPy.
std::string name_fields(ChannelInfo names) {
  if (names.station.size() == 6 || names.station.size() == 7) {
    names.location = names.station.substr(names.station.size() - 2);
    names.station.resize(names.station.size() - 2);
  }
  return fmt::format("{:<5.5}{:<2}{:<3}{:<2}", names.station, names.location, names.channel,
                     names.network);
}

struct Piece {
  std::size_t number;
  UtcTime start;
  std::span<const float> samples;
  std::string_view note;
};

std::size_t data_offset(std::string_view note) {
  return (note_offset + note.size() + 63) / 64 * 64;
}

void append_record(std::string& bytes, const std::string& names, const Rate& rate, double dt_s,
                   const Piece& piece) {
  using u8 = std::uint8_t;
  using u16 = std::uint16_t;
  const std::size_t begin = bytes.size();
  const CivilTime time = to_civil(piece.start + 500);
  bytes += fmt::format("{:06}D {}", piece.number % 999'999 + 1, names);
  put(bytes, u16(time.year), u16(time.day_of_year), u8(time.hour), u8(time.minute), u8(time.second),
      u8{0}, u16(time.nanosecond / 100'000));
  put(bytes, u16(piece.samples.size()), rate.samples,
      std::int16_t(rate.seconds == 1 ? 1 : -rate.seconds));
  put(bytes, u8{0}, u8{0}, u8{0}, u8(rate.exact ? 3 : 4), std::int32_t{0},
      u16(data_offset(piece.note)), u16{48});

  constexpr u8 float_encoding = 4;
  constexpr u8 big_endian = 1;
  put(bytes, u16{1000}, u16{56}, float_encoding, big_endian, record_power, u8{0});
  // The chain passes over blockette 100, the rate as a float, where the header's is exact.
  put(bytes, u16{1001}, u16(rate.exact ? 76 : 64), u8{0}, u8(time.nanosecond / 1000 % 100), u16{0});
  put(bytes, u16{100}, u16{76}, static_cast<float>(1 / dt_s), std::int32_t{0});
  put(bytes, u16{2000}, u16{0}, u16(15 + piece.note.size()), u16{15}, std::uint32_t{0}, big_endian,
      u8{0}, u8{0});
  bytes += piece.note;
  bytes.resize(begin + data_offset(piece.note));
  for (const float sample : piece.samples) put(bytes, sample);
  bytes.resize(begin + record_bytes);
}

class MseedWriter : public Writer {
 public:
  explicit MseedWriter(const std::filesystem::path& folder) : folder_(folder) {}

  void add(const ProcessedChannel& channel) override {
    const Series& series = channel.result.series;
    const std::string names = name_fields(namer_.names_of(channel));
    const Rate rate(series.dt_s);
    const std::string first_note = full_note(channel).substr(0, longest_note);
    const std::string later_note = identity_note(channel);
    const std::span<const float> samples = series.acc_cm_s2;
    std::string bytes;
    for (std::size_t done = 0; done < samples.size();) {
      const std::string_view note = done == 0 ? first_note : later_note;
      const std::size_t count =
          std::min((record_bytes - data_offset(note)) / sizeof(float), samples.size() - done);
      const UtcTime start =
          add_seconds(series_start(channel), static_cast<double>(done) * series.dt_s);
      append_record(bytes, names, rate, series.dt_s,
                    {bytes.size() / record_bytes, start, samples.subspan(done, count), note});
      done += count;
    }
    folder_.write(folder_.stem_for(channel.info) + ".mseed", bytes);
  }

 private:
  OutputFolder folder_;
  SeedNamer namer_;
};

}  // namespace mseed_writing

std::unique_ptr<Writer> open_mseed_writer(const std::filesystem::path& output) {
  return std::make_unique<mseed_writing::MseedWriter>(output);
}

}  // namespace shakemill::formats
