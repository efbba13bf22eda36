#pragma once

// What StationXML says about the channels of miniSEED, SAC and ASDF files.

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "shakemill/record.hpp"

namespace shakemill::formats {

/// One channel during one period.
struct ChannelEpoch {
  std::optional<UtcTime> start;
  std::optional<UtcTime> end;  ///< Not included.
  /// The four codes, the orientation, site, instrument and flags; `source` names the XML file.
  ChannelInfo info;
  double scale_cm_s2 = missing;  ///< Of one count. Missing if there is an `obstacle`.
  std::string obstacle;
  bool other_sensor = false;  ///< The obstacle is no fault: this is not an accelerometer.
  int distance = 0;           ///< From the data; 0 is --inventory. The nearest epochs count.

  [[nodiscard]] bool covers(UtcTime time) const {
    return (!start || *start <= time) && (!end || time < *end);
  }
};

class Inventory {
 public:
  Inventory() = default;
  Inventory(const Inventory&) = delete;
  Inventory& operator=(const Inventory&) = delete;
  virtual ~Inventory() = default;

  /// The epochs with this channel's codes, for data in the file `source`. Any thread may call.
  [[nodiscard]] virtual std::vector<ChannelEpoch> epochs(const ChannelInfo& channel,
                                                         const std::string& source) const = 0;
};

/// "NET.STA.LOC.CHA"
std::string seed_code(const ChannelInfo& channel);

/// Blanks and "--" mean no location code.
std::string location_code(std::string_view written);

/// The epoch in force at the channel's first sample, if any. Throws Error if several disagree.
std::optional<ChannelEpoch> epoch_in_force(std::span<const ChannelEpoch> epochs,
                                           const ChannelInfo& channel);

bool is_station_xml(std::string_view start);

/// Throws Error if the XML is malformed. A fault in one channel becomes that epoch's obstacle.
std::vector<ChannelEpoch> read_station_xml(std::string_view bytes, const std::string& name);

/// The files named *.xml in a folder, sorted.
std::vector<std::filesystem::path> xml_files_in(const std::filesystem::path& folder);

}  // namespace shakemill::formats
