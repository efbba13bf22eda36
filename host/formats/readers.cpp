// The table of readers. To add a format, define its Reader in a file of its own and list it here.

#include <array>

#include "host/formats/reader.hpp"

namespace shakemill::formats {

extern const Reader asdf_reader;
extern const Reader bhrc_reader;
extern const Reader columns_reader;
extern const Reader cosmos_reader;
extern const Reader csmip_reader;
extern const Reader cwa_reader;
extern const Reader esm_reader;
extern const Reader film_reader;
extern const Reader geonet_reader;
extern const Reader knet_reader;
extern const Reader mseed_reader;
extern const Reader nsmn_reader;
extern const Reader peer_reader;
extern const Reader renadic_reader;
extern const Reader sac_reader;
extern const Reader smc_reader;
extern const Reader station_xml_reader;
extern const Reader unam_reader;
extern const Reader usc_reader;

std::span<const Reader* const> readers() {
  // Where two formats open alike, the one with the narrower test comes first.
  static constexpr std::array table{
      // clang-format off
      &film_reader,
      &asdf_reader,
      &mseed_reader,
      &sac_reader,
      &station_xml_reader,
      &knet_reader,
      &geonet_reader,
      &usc_reader,
      &renadic_reader,
      &csmip_reader,
      &cosmos_reader,
      &smc_reader,
      &esm_reader,
      &bhrc_reader,
      &cwa_reader,
      &nsmn_reader,
      &unam_reader,
      &peer_reader,
      &columns_reader,
      // clang-format on
  };
  return table;
}

}  // namespace shakemill::formats
