#pragma once

#include <vector>

#include "host/pipeline/synth/random.hpp"
#include "host/pipeline/synth/scenario.hpp"

namespace shakemill::pipeline::synthetic {

/// One component of acceleration in cm/s2, with its noise, by the stochastic method: white noise
/// under an envelope, filtered to the scenario's spectrum. Arrivals may precede the first sample.
std::vector<double> simulate_component(const Scenario& scenario, bool vertical, Random& random);

}  // namespace shakemill::pipeline::synthetic
