#pragma once

// Passes over the selected channels of an archive or a run, one file in memory at a time.

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "host/store/archive.hpp"
#include "host/store/run.hpp"
#include "host/tables/selector.hpp"
#include "shakemill/list.hpp"

namespace shakemill::tables {

/// A record of a run of which at least one channel is selected.
struct SelectedRecord {
  std::span<const ChannelInfo> channels;
  const RecordResult& result;
  const std::vector<bool>& selected;  ///< By channel.

  [[nodiscard]] const std::string& id() const { return channels.front().record_id; }

  /// Selected, and `ok`.
  [[nodiscard]] bool gives(std::size_t channel) const {
    return selected[channel] && result.channels[channel].status == Status::ok;
  }

  [[nodiscard]] bool gives_pair() const {
    return result.pair && selected[result.pair->first] && selected[result.pair->second];
  }
};

/// Reports progress under the name `task`, and in the end says which rows of the user's tables
/// matched nothing and whether nothing was selected.
class Walk {
 public:
  Walk(const Selection& selection, Scope scope, std::string task, Control control);

  ReadSummary over(const store::Archive& archive,
                   const std::function<void(const ChannelInfo&)>& visit);

  ReadSummary over(const store::Run& run, store::Parts parts,
                   const std::function<void(const SelectedRecord&)>& visit);

 private:
  void check_stop() const;
  void report(std::size_t batches_done, std::size_t batches) const;
  void conclude(const ReadSummary& summary) const;

  Selector selector_;
  bool searching_;
  std::string task_;
  Control control_;
};

}  // namespace shakemill::tables
