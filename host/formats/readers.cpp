// The table of readers. To add a format, define its Reader in a file of its own and list it here.

#include <array>

#include "host/formats/reader.hpp"

namespace shakemill::formats {

extern const Reader csmip_reader;
extern const Reader geonet_reader;
extern const Reader knet_reader;
extern const Reader peer_reader;
extern const Reader renadic_reader;
extern const Reader usc_reader;

std::span<const Reader* const> readers() {
  // Where two formats open alike, the one with the narrower test comes first.
  static constexpr std::array table{
      // clang-format off
      &knet_reader,
      &geonet_reader,
      &usc_reader,
      &renadic_reader,
      &csmip_reader,
      &peer_reader,
      // clang-format on
  };
  return table;
}

}  // namespace shakemill::formats
