#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "host/tables/metadata_sheet.hpp"
#include "shakemill/record.hpp"

namespace shakemill::tables {

/// A user's catalogue of earthquakes. A channel that several of them would fit gets none.
class EventTable {
 public:
  explicit EventTable(const std::filesystem::path& path);

  void fill(ChannelInfo& channel);
  [[nodiscard]] std::vector<Problem> unmatched() const;

 private:
  using Rows = std::vector<std::size_t>;

  Event read_event(std::size_t row);
  [[nodiscard]] Rows candidates(const ChannelInfo& channel) const;
  [[nodiscard]] Rows around(UtcTime time, double before_s, double after_s) const;

  MetadataSheet sheet_;
  std::vector<Event> events_;  ///< One per row.
  std::map<std::string, Rows> by_record_;
  std::map<std::string, Rows> by_id_;
  std::map<std::string, Rows> by_name_;
  std::multimap<UtcTime, std::size_t> by_time_;
  std::size_t ambiguous_channels_ = 0;
  Problem first_ambiguity_;
};

}  // namespace shakemill::tables
