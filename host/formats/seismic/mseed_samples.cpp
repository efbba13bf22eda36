// The only file that knows libmseed, in its versions 2 and 3.

#include <fmt/core.h>
#include <libmseed.h>

#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <memory>

#include "host/formats/seismic/binary.hpp"
#include "host/formats/seismic/mseed_record.hpp"

namespace shakemill::formats {
namespace mseed_decoding {

constexpr std::size_t steim_frame_bytes = 64;

bool is_steim(int encoding) { return encoding == 10 || encoding == 11; }

/// The most samples that the record's data can hold.
std::size_t capacity(const MseedRecord& record) {
  const std::size_t bytes = record.data.size();
  if (is_steim(record.encoding)) return bytes / steim_frame_bytes * 15 * 7;
  for (const int sixteen_bit : {1, 13, 14, 16, 30, 32}) {
    if (record.encoding == sixteen_bit) return bytes / 2;
  }
  if (record.encoding == 12) return bytes / 3;
  if (record.encoding == 3 || record.encoding == 4) return bytes / 4;
  if (record.encoding == 5) return bytes / 8;
  throw Error(fmt::format("a record has the unknown encoding {}", record.encoding));
}

template <typename Stored, typename Sample>
void copy_samples(const void* decoded, std::size_t count, std::vector<Sample>& samples) {
  const auto* const first = static_cast<const Stored*>(decoded);
  samples.assign(first, first + count);
}

/// Empty unless all the samples were decoded.
Samples typed_samples(const MseedRecord& record, const void* decoded, std::int64_t count,
                      char type) {
  Samples samples;
  if (count != static_cast<std::int64_t>(record.samples)) return samples;
  if (type == 'i') copy_samples<std::int32_t>(decoded, record.samples, samples.counts);
  if (type == 'f') copy_samples<float>(decoded, record.samples, samples.values);
  if (type == 'd') copy_samples<double>(decoded, record.samples, samples.values);
  return samples;
}

#ifdef NSTMODULUS  // Only version 3 has it.

Samples decode(const MseedRecord& record, bool swap) {
  const auto discard = [](const char* /*message*/) {};
  ms_loginit(discard, nullptr, discard, nullptr);  // Kept per thread.
  std::vector<double> aligned(record.data.size() / sizeof(double) + 1);
  std::memcpy(aligned.data(), record.data.data(), record.data.size());
  const std::size_t room = record.samples * sizeof(double);
  const std::unique_ptr<void, void (*)(void*)> output(std::malloc(room), std::free);
  char type = 0;
  const std::int64_t count = ms_decode_data(aligned.data(), record.data.size(), record.encoding,
                                            record.samples, output.get(), room, &type, swap, "", 0);
  return typed_samples(record, output.get(), count, type);
}

#else

/// Version 2 decodes whole records only, so the data get a header's worth of room before them.
Samples decode(const MseedRecord& record, bool swap) {
  [[maybe_unused]] static const bool silenced = [] {
    const auto discard = [](char* /*message*/) {};
    ms_loginit(discard, nullptr, discard, nullptr);
    return true;
  }();
  std::string whole(MINRECLEN, '\0');
  whole.append(record.data);
  fsdh_s header{};
  header.data_offset = MINRECLEN;
  MSRecord parsed{};
  parsed.record = whole.data();
  parsed.reclen = static_cast<std::int32_t>(whole.size());
  parsed.fsdh = &header;
  parsed.encoding = static_cast<std::int8_t>(record.encoding);
  parsed.samplecnt = static_cast<std::int64_t>(record.samples);
  const int count = msr_unpack_data(&parsed, swap, 0);
  const std::unique_ptr<void, void (*)(void*)> output(parsed.datasamples, std::free);
  return typed_samples(record, output.get(), count, parsed.sampletype);
}

#endif

}  // namespace mseed_decoding

Samples decode_mseed_samples(const MseedRecord& record) {
  using namespace mseed_decoding;
  if (record.samples > capacity(record)) {
    throw Error(
        fmt::format("a record claims {} samples in {} bytes", record.samples, record.data.size()));
  }
  Samples samples = decode(record, record.data_order != std::endian::native);
  // Steim frames repeat the last sample, which proves the sum of the differences.
  const BinaryView frame{record.data, record.data_order};
  if (samples.size() != record.samples ||
      (is_steim(record.encoding) && samples.counts.back() != frame.at<std::int32_t>(8))) {
    throw Error("a record's compressed samples are damaged");
  }
  return samples;
}

}  // namespace shakemill::formats
