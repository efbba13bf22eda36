#pragma once

#include <cstddef>
#include <string>

#include "shakemill/synth.hpp"

namespace shakemill::pipeline::synthetic {

/// One earthquake as one station sees it. Times count from the first sample.
struct Scenario {
  Event event;
  std::string station;
  Site site;
  UtcTime start_time = 0;
  int rate_hz = 0;
  int duration_s = 0;

  double p_arrival_s = 0;
  double s_arrival_s = 0;
  double shaking_s = 0;     ///< How long the direct S waves last.
  double corner_hz = 0;     ///< Of the source spectrum.
  double plateau_cm_s = 0;  ///< Fourier amplitude of S above that corner, before attenuation.
  double t_star_s = 0;      ///< Path and site attenuate by exp(-pi f t*).
  double site_hz = 0;       ///< The soil's resonance.
  double noise_cm_s2 = 0;   ///< RMS.
};

Scenario make_scenario(const SynthModel& model, std::size_t index);

}  // namespace shakemill::pipeline::synthetic
