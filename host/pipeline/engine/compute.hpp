#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "host/pipeline/engine/case.hpp"
#include "host/pipeline/engine/loaded_block.hpp"
#include "host/pipeline/engine/results.hpp"

namespace shakemill::pipeline {

/// One record to correct and measure. What cannot be done is written into its decisions, and so is
/// the band that a classic scheme applied.
struct Computation {
  const Recording* recording;
  std::vector<Decision>* decisions;
  std::optional<Computed>* computed;
};

/// `block` holds the recordings' waveforms. A classic scheme releases it and loads its own series.
void compute_records(const Case& which, std::span<const Computation> computations,
                     kernels::Backend& backend, LoadedBlock& block);

}  // namespace shakemill::pipeline
