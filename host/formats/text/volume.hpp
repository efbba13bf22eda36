#pragma once

// What Caltech's Volumes I and II handed down to USC, CSMIP and RENADIC: per channel some lines of
// text, 100 integers, 50 or 100 reals, the data, and a line that starts with "/&".

#include <cstddef>
#include <string_view>

#include "host/formats/reader.hpp"
#include "host/formats/text/numbers.hpp"

namespace shakemill::formats {

struct VolumeHeader {
  explicit VolumeHeader(Lines& lines);

  /// By the numbering of Volume I. Volume II has those lines one further down.
  [[nodiscard]] std::string_view line(std::size_t number) const {
    return text(number + (corrected ? 1 : 0));
  }

  bool corrected;
  TextHeader text;
  Slots integers;
  Slots reals;
};

/// What differs between the agencies.
struct VolumeDialect {
  /// Fills in the names, orientation, times, site and event.
  void (*describe)(const VolumeHeader& header, ChannelInfo& info);
  bool has_end_marks;
};

void read_volume(const Source& source, const VolumeDialect& dialect, Collector& out);

}  // namespace shakemill::formats
