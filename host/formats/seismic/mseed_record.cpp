// The headers are read here, so that both versions of the format work with either libmseed.

#include "host/formats/seismic/mseed_record.hpp"

#include <fmt/core.h>

#include <array>
#include <cstdint>

#include "host/formats/seismic/binary.hpp"
#include "host/formats/seismic/inventory.hpp"
#include "host/formats/seismic/signatures.hpp"
#include "host/support/text.hpp"
#include "host/support/utc.hpp"

namespace shakemill::formats {
namespace mseed_headers {

constexpr std::size_t version_2_bytes = 48;
constexpr std::size_t version_3_bytes = 40;

bool is_version_3(std::string_view start) { return start.starts_with("MS\x03"); }

bool is_version_2(std::string_view start) {
  if (start.size() < version_2_bytes) return false;
  const auto in_number = [](char c) { return is_digit(c) || c == ' ' || c == '\0'; };
  // No text has an hour of 0 to 23 here together with a day's high byte of 0 or 1.
  return std::ranges::all_of(start.substr(0, 6), in_number) &&
         std::string_view("DRQM").find(start[6]) != std::string_view::npos &&
         (start[7] == ' ' || start[7] == '\0') && static_cast<unsigned char>(start[24]) < 24 &&
         std::min<unsigned char>(start[22], start[23]) <= 1;
}

/// Year, day, hour, minute and second lie alike in both versions.
std::optional<UtcTime> whole_second_at(const BinaryView& header, std::size_t offset) {
  return make_utc_ordinal(header.at<std::uint16_t>(offset), header.at<std::uint16_t>(offset + 2),
                          header.at<std::uint8_t>(offset + 4), header.at<std::uint8_t>(offset + 5),
                          header.at<std::uint8_t>(offset + 6));
}

UtcTime required_time(std::optional<UtcTime> time) {
  if (!time) throw Error("a record's start is not a valid time");
  return *time;
}

double nominal_step_s(double factor, double multiplier) {
  if (factor == 0) return 0;
  const double samples = std::max(factor, 1.0) * std::max(multiplier, 1.0);
  const double seconds = std::max(-factor, 1.0) * std::max(-multiplier, 1.0);
  return seconds / samples;
}

void read_blockettes(const BinaryView& header, MseedRecord& record) {
  std::size_t earliest = version_2_bytes;
  for (std::size_t at = header.at<std::uint16_t>(46); at != 0;
       at = header.at<std::uint16_t>(at + 2)) {
    if (at < earliest) throw Error("a record's blockettes run backwards");
    earliest = at + 4;
    const int type = header.at<std::uint16_t>(at);
    if (type == 1000) {
      record.encoding = header.at<std::uint8_t>(at + 4);
      record.data_order = header.at<char>(at + 5) == 0 ? std::endian::little : std::endian::big;
      const int power = header.at<std::uint8_t>(at + 6);
      if (power >= 6 && power <= 20) record.length = std::size_t{1} << power;
    } else if (type == 1001) {
      record.start += UtcTime{1000} * header.at<std::int8_t>(at + 5);
    } else if (type == 100) {
      const double rate_hz = intended_decimal(header.at<float>(at + 4));
      if (rate_hz > 0 && std::isfinite(rate_hz)) record.dt_s = 1 / rate_hz;
    } else if (type == 2000) {
      const std::string_view whole = header.bytes.substr(at, header.at<std::uint16_t>(at + 4));
      record.note =
          whole.substr(std::min<std::size_t>(header.at<std::uint16_t>(at + 6), whole.size()));
    }
  }
  if (record.length == 0) throw Error("a record has no blockette 1000 with a valid length");
}

MseedRecord read_version_2(std::string_view bytes) {
  BinaryView header{bytes, std::endian::big};
  if (!whole_second_at(header, 20)) header.order = std::endian::little;
  MseedRecord record{.network = std::string(trim(bytes.substr(18, 2))),
                     .station = std::string(trim(bytes.substr(8, 5))),
                     .location = location_code(bytes.substr(13, 2)),
                     .channel = std::string(trim(bytes.substr(15, 3)))};
  constexpr UtcTime tick = 100'000;
  const bool corrected = (header.at<std::uint8_t>(36) & 2U) != 0;
  record.start = required_time(whole_second_at(header, 20)) + tick * header.at<std::uint16_t>(28) +
                 (corrected ? 0 : tick * header.at<std::int32_t>(40));
  record.samples = header.at<std::uint16_t>(30);
  record.dt_s = nominal_step_s(header.at<std::int16_t>(32), header.at<std::int16_t>(34));
  read_blockettes(header, record);
  const std::string_view whole = bytes.substr(0, record.length);
  const std::size_t data_offset = header.at<std::uint16_t>(44);
  if (data_offset >= version_2_bytes && data_offset < whole.size()) {
    record.data = whole.substr(data_offset);
  }
  return record;
}

/// CRC-32C of a record, with the field that holds it taken as zero.
std::uint32_t record_checksum(std::string_view record) {
  static constexpr auto table = [] {
    std::array<std::uint32_t, 256> remainders{};
    for (std::uint32_t byte = 0; byte < remainders.size(); ++byte) {
      std::uint32_t crc = byte;
      for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1U) ^ ((crc & 1U) * 0x82f63b78U);
      remainders[byte] = crc;
    }
    return remainders;
  }();
  std::uint32_t crc = ~0U;
  for (std::size_t i = 0; i < record.size(); ++i) {
    const std::uint8_t byte = i >= 28 && i < 32 ? 0 : record[i];
    crc = table[(crc ^ byte) & 0xffU] ^ (crc >> 8U);
  }
  return ~crc;
}

/// "FDSN:NET_STA_LOC_B_S_C"; any other identifier serves as the station.
void read_identifier(std::string_view identifier, MseedRecord& record) {
  const auto parts = split(identifier.substr(identifier.find(':') + 1), '_');
  if (parts.size() != 6) {
    record.station = identifier;
    return;
  }
  record.network = parts[0];
  record.station = parts[1];
  record.location = location_code(parts[2]);
  record.channel = fmt::format("{}{}{}", parts[3], parts[4], parts[5]);
}

MseedRecord read_version_3(std::string_view bytes) {
  const BinaryView header{bytes, std::endian::little};
  const std::size_t extra_at = version_3_bytes + header.at<std::uint8_t>(33);
  const std::size_t data_at = extra_at + header.at<std::uint16_t>(34);
  MseedRecord record{.version = 3, .length = data_at + header.at<std::uint32_t>(36)};
  if (data_at > bytes.size()) throw Error("a header is cut off");
  read_identifier(bytes.substr(version_3_bytes, extra_at - version_3_bytes), record);
  record.start = required_time(whole_second_at(header, 8)) + header.at<std::uint32_t>(4);
  const auto rate = header.at<double>(16);
  record.dt_s = rate > 0 ? 1 / rate : -rate;
  record.samples = header.at<std::uint32_t>(24);
  record.encoding = header.at<std::uint8_t>(15);
  const bool steim = record.encoding == 10 || record.encoding == 11;
  record.data_order = steim ? std::endian::big : std::endian::little;
  record.note = bytes.substr(extra_at, data_at - extra_at);
  record.data = bytes.substr(data_at, record.length - data_at);
  if (record.length <= bytes.size() &&
      record_checksum(bytes.substr(0, record.length)) != header.at<std::uint32_t>(28)) {
    record.fault = "a record's checksum is wrong";
  }
  return record;
}

}  // namespace mseed_headers

bool is_mseed(std::string_view start) {
  return mseed_headers::is_version_2(start) || mseed_headers::is_version_3(start);
}

MseedRecord read_mseed_record(std::string_view bytes) {
  using namespace mseed_headers;
  if (!is_mseed(bytes)) throw Error("a record's header is damaged or cut off");
  MseedRecord record = is_version_3(bytes) ? read_version_3(bytes) : read_version_2(bytes);
  if (record.length > bytes.size()) record.fault = "the file is cut off inside a record";
  return record;
}

}  // namespace shakemill::formats
