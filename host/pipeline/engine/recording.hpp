#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/pipeline/engine/onset.hpp"
#include "host/pipeline/engine/waveform.hpp"
#include "host/schemes/calibration.hpp"
#include "shakemill/record.hpp"

namespace shakemill::pipeline {

/// A record made ready for planning: what is known of it before any corner is chosen, and so is
/// shared by the cases of a sweep.
struct Recording {
  struct Component {
    const Channel* channel = nullptr;
    std::optional<Waveform> waveform;  ///< Empty when the channel cannot be processed at all.
    std::string failure;               ///< Why it is empty.
    double offset_s = 0;               ///< From the record's start to the channel's.
    std::vector<std::string> flags;
    std::size_t trace = 0;  ///< The waveform's position in the loaded block.

    [[nodiscard]] const ChannelInfo& info() const { return channel->info; }
  };

  std::unique_ptr<Record> adjusted;  ///< A copy, where calibration or rotation changed the record.
  std::vector<Component> components;
  Timeline timeline;
  std::optional<std::array<std::size_t, 2>> horizontals;  ///< Where there are exactly two.
};

/// `calibration` may be null and `rotate_deg` missing. The record must outlive the result.
Recording prepare_recording(const Record& record, const schemes::Calibration* calibration,
                            double rotate_deg);

/// Why the two channels cannot be rotated as an orthogonal pair, or nothing.
std::string why_not_orthogonal(const ChannelInfo& first, const ChannelInfo& second);

}  // namespace shakemill::pipeline
