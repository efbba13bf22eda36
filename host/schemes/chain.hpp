#pragma once

// What the three chains have in common: the way in, the transducer and the baselines.

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "host/schemes/filters.hpp"
#include "host/schemes/scheme.hpp"
#include "host/schemes/steps.hpp"

namespace shakemill::schemes {

/// One channel on its way through a scheme.
struct Chain {
  /// Checks the input and settles the output step and the low-pass. `own_rate_hz` serves where the
  /// recipe asks for the input's rate and the times are uneven.
  Chain(const Recipe& chosen, const Input& given, double own_rate_hz);

  const Recipe& recipe;
  const Input& input;
  Output out;
  Values times_s;  ///< From 0, never going back; empty when the step is even.
  double duration_s = 0;

  void flag(std::string_view name);

  /// Flags a record that lasts less than the time that a filter needs.
  void needs_seconds(double filter_s);

  /// The least whole multiple of the output rate that reaches `rate_hz` and an even input's rate.
  [[nodiscard]] std::size_t factor_for(double rate_hz) const;

  /// The detrended input, interpolated linearly to `factor` times the output rate.
  [[nodiscard]] Values interpolated(std::size_t factor) const;

  /// In Hz; empty without a low-pass.
  [[nodiscard]] std::optional<Ramp> lowpass() const;

  [[nodiscard]] bool knows_transducer() const;

  /// The transducer to correct for, or null. Flags a channel that needs one and has none.
  const Instrument* transducer();

  /// Extends the series made so far by the recipe's `padding.transient_s` of zeros at each end.
  void add_transients();
};

/// Volume II's correction for a pendulum, by central differences. The two end samples stay.
void correct_by_differences(Values& acc, double dt_s, const Instrument& pendulum);

/// Applies a zero-phase gain that ends with the low-pass ramp, and the transducer's correction if
/// there is one, to the spectrum of a series at `factor` times the output rate; then decimates.
Values correct_by_transform(const Chain& chain, std::span<const double> values, std::size_t factor,
                            const Instrument* transducer, double (*gain)(Ramp, double));

/// Integrates the acceleration and removes the recipe's `classic.velocity_baseline` from both.
void integrate_with_baseline(Chain& chain);

/// Subtracts the long-period part from the velocity, and its slope from the acceleration.
void remove_from_velocity(Output& out, std::span<const double> long_periods);

void run_agram(Chain& chain);
void run_caltech(Chain& chain);
void run_usc(Chain& chain);

}  // namespace shakemill::schemes
