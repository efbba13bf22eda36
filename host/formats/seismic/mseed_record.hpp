#pragma once

// One record of miniSEED 2 or 3.

#include <bit>
#include <cstddef>
#include <string>
#include <string_view>

#include "shakemill/record.hpp"

namespace shakemill::formats {

struct MseedRecord {
  int version = 2;
  std::size_t length = 0;  ///< In bytes, as the header says.
  std::string network;
  std::string station;
  std::string location;
  std::string channel;
  UtcTime start = 0;
  double dt_s = 0;  ///< Zero for a log.
  std::size_t samples = 0;
  int encoding = 0;
  std::endian data_order = std::endian::big;
  std::string_view data;
  std::string_view note;  ///< The opaque blockette of version 2, or the extra headers of 3.
  std::string fault;      ///< Cut off, or a wrong checksum.
};

/// The record at the start of `bytes`. Throws Error if its header cannot be read.
MseedRecord read_mseed_record(std::string_view bytes);

/// Throws Error for damaged data or an unknown encoding.
Samples decode_mseed_samples(const MseedRecord& record);

}  // namespace shakemill::formats
