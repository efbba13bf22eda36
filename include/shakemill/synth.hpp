#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>

#include "shakemill/control.hpp"
#include "shakemill/record.hpp"

namespace shakemill {

/// An endless sequence of three-component records, eight to an earthquake. A record depends on
/// these values and its index alone.
struct SynthModel {
  std::uint64_t seed = 1;
  int duration_s = 0;       ///< 0: 40 to 300 s, by magnitude and distance.
  int rate_hz = 0;          ///< 0: 50, 100 or 200 samples/s, by station.
  bool bad_records = true;  ///< Every 24th record from index 16 has a fault, each kind in turn.
};

enum class SynthFault : std::uint8_t { none, dead, clipped, spike, late_trigger, noise_only };

SynthFault synthetic_fault(const SynthModel& model, std::size_t index);

/// Channels N-S, E-W and U-D, with the samples that `synth` writes for this index.
Record synthetic_record(const SynthModel& model, std::size_t index);

struct SynthOptions {
  SynthModel model;
  std::size_t records = 100;
  std::filesystem::path folder;
  std::size_t threads = 0;  ///< 0 means all cores.
};

struct SynthSummary {
  std::size_t records = 0;
  std::size_t bad_records = 0;
  std::size_t files = 0;  ///< One per channel.
  std::uint64_t bytes = 0;
};

/// Writes the first records of the sequence as K-NET files, in subfolders if there are over 1,000.
SynthSummary synth(const SynthOptions& options, const Control& control = {});

}  // namespace shakemill
