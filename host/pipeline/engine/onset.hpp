#pragma once

#include <span>

#include "host/pipeline/engine/waveform.hpp"

namespace shakemill::pipeline {

/// A waveform that starts `offset_s` after its record.
struct PlacedWaveform {
  const Waveform* waveform;
  double offset_s;
};

/// When a record shakes and when it is quiet, in seconds from its start.
struct Timeline {
  double duration_s = 0;
  double onset_s = 0;  ///< 0 when the shaking was under way at the first sample.
  double strongest_s = 0;
  double signal_end_s = 0;
  double coda_start_s = 0;
  bool steady = false;      ///< The same level throughout: no earthquake stands out.
  bool late = false;        ///< There is too little quiet before the onset to measure the noise.
  bool quiet_coda = false;  ///< The end is weak enough to stand for the noise.
  bool several_events = false;

  /// Where the noise ends and the signal begins: a little early, as P often emerges slowly.
  [[nodiscard]] double split_s() const;
};

/// Picks once for all channels, from their summed power and with no event data. A film recorder is
/// started by the shaking, so an `analogue` record is always late.
Timeline pick_timeline(std::span<const PlacedWaveform> channels, bool analogue);

}  // namespace shakemill::pipeline
