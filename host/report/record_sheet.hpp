#pragma once

#include <span>
#include <string>

#include "shakemill/record.hpp"
#include "shakemill/result.hpp"

namespace shakemill::html {

struct RecordSheet {
  std::string anchor;
  std::string why_chosen;
  std::span<const ChannelInfo> channels;
  RecordResult result;
  Record recorded;  ///< From the archive, for channels without series; empty if it is not at hand.
};

/// One printed page: a column of plots for each channel.
std::string sheet_markup(const RecordSheet& sheet, const Axes& axes, double snr_cutoff);

}  // namespace shakemill::html
