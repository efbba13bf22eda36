#pragma once

// miniSEED and ASDF have no place for a unit or the processing, and little for names. Our exports
// carry these as lines of "name: value", which our readers obey.

#include <string>
#include <string_view>

#include "host/formats/seismic/calibrator.hpp"
#include "host/formats/write.hpp"

namespace shakemill::formats {

inline constexpr std::string_view export_unit = "cm/s**2";

/// The lines that every piece of a channel needs: its unit, names, orientation and step.
std::string identity_note(const ProcessedChannel& channel);

/// Those, then the event, the site, the flags and the processing.
std::string full_note(const ProcessedChannel& channel);

/// Does nothing unless the note is one of ours.
void read_export_note(std::string_view note, Trace& trace);

/// Of the first value of the stored series; 1970-01-01 where the record has no time.
UtcTime series_start(const ProcessedChannel& channel);

/// Gives a run's channels, in their order, names that SEED allows.
class SeedNamer {
 public:
  /// The network, station, location and channel, in capitals and digits. A channel that has no
  /// SEED code gets one from its rate and direction.
  ChannelInfo names_of(const ProcessedChannel& channel);

 private:
  std::string record_id_;
  std::string taken_axes_;
};

}  // namespace shakemill::formats
