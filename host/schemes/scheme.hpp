#pragma once

// How the pipeline calls the classic time-domain chains.

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "shakemill/recipe.hpp"
#include "shakemill/record.hpp"

namespace shakemill::schemes {

/// The ramp or corner to apply, after the recipe, a corner table and the magnitude have had their
/// say. A missing pass edge means no filter on that side. A stop edge is missing unless the recipe
/// or the table gave it: each scheme has its own default.
struct Band {
  double highpass_hz = missing;
  double highpass_stop_hz = missing;
  double lowpass_hz = missing;
  double lowpass_stop_hz = missing;
};

struct Input {
  const ChannelInfo& info;            ///< With any calibration applied.
  std::span<const double> acc_cm_s2;  ///< As recorded: the scheme applies `prepare.detrend`.
  std::span<const double> times_s;    ///< Empty when the step is info.dt_s.
  Band band;
  /// Expected Fourier amplitude of the noise, in cm/s, at a frequency in Hz for a record of a
  /// duration in s. Empty unless the recipe's `snr.noise` gives a level, a table or a noise record.
  std::function<double(double frequency_hz, double duration_s)> noise_cm_s;
};

/// Three series of one length. The step depends on the recipe and the input's step alone.
struct Output {
  double dt_s = 0;
  double start_s = 0;  ///< Of the first value, from the first recorded sample.
  std::vector<double> acc_cm_s2;
  std::vector<double> vel_cm_s;
  std::vector<double> dis_cm;
  Band band;                   ///< As applied.
  std::string highpass_limit;  ///< What set the high-pass, if the scheme moved it.
  std::vector<std::string> flags;
};

/// Runs `recipe.classic.scheme`, which is not `fourier`. Throws Error with a "kind: detail" reason
/// for a channel that the scheme cannot take.
Output run_scheme(const Recipe& recipe, const Input& input);

}  // namespace shakemill::schemes
