#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "host/formats/seismic/inventory.hpp"
#include "host/pipeline/pack/workspace.hpp"

namespace shakemill::packing {

/// All the StationXML that a call meets, kept in its scratch files. An epoch's distance from the
/// data is the number of folders and bundles that one must leave to have its file in view.
class EpochIndex : public formats::Inventory {
 public:
  enum class Origin : std::uint8_t { found, given_by_option };

  explicit EpochIndex(Workspace& work) : work_(work) {}

  void add(std::vector<formats::ChannelEpoch> epochs, Origin origin);

  [[nodiscard]] std::vector<formats::ChannelEpoch> epochs(const ChannelInfo& channel,
                                                          const std::string& source) const override;

 private:
  Workspace& work_;
};

}  // namespace shakemill::packing
