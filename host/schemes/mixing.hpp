#pragma once

// Preparing channels to be combined sample by sample.

#include <span>
#include <string_view>

#include "host/schemes/steps.hpp"
#include "shakemill/record.hpp"

namespace shakemill::schemes {

/// The first sample of `channel`, in seconds after that of `origin`.
double seconds_after(const Channel& origin, const Channel& channel);

/// Turns the samples into accelerations at common times. Even channels are cut to the span that
/// they share; uneven ones are interpolated. Each gets the others' flags. Throws Error, with a
/// reason of this `kind`, if their samples do not coincide.
void share_times(std::span<Channel* const> channels, std::string_view kind);

/// Leaves the accelerations in `samples.values`, and forgets what a change to them makes untrue.
Values& editable_values(Channel& channel);

bool is_pendulum(const Instrument& sensor);

/// What pendulum `to` would have recorded where `from` recorded `values`. Null is a perfect sensor.
Values as_recorded_by(const Values& values, double dt_s, const Instrument* from,
                      const Instrument& to);

}  // namespace shakemill::schemes
