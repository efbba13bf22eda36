#pragma once

#include <array>
#include <cstddef>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "host/tables/metadata_sheet.hpp"
#include "shakemill/record.hpp"

namespace shakemill::tables {

/// A user's table of sites. Where several rows fit a channel, the most specific comes first.
class StationTable {
 public:
  explicit StationTable(const std::filesystem::path& path);

  /// After the events, since a row for an intensity names its event.
  void fill(ChannelInfo& channel);
  [[nodiscard]] std::vector<Problem> unmatched() const { return sheet_.unused(); }

 private:
  /// Event, location and network. In a row, an empty one fits any.
  using Qualifiers = std::array<std::string, 3>;
  struct Row {
    std::size_t index;
    Qualifiers qualifiers;
    Site site;
  };

  Site read_site(std::size_t row);

  MetadataSheet sheet_;
  std::map<std::string, std::vector<Row>> by_station_;
};

}  // namespace shakemill::tables
