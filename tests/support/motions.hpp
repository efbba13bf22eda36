#pragma once

// Ground motions with known answers, and short ways to process them.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "host/pipeline/verify/audit.hpp"
#include "kernels/backend.hpp"
#include "shakemill/recipe.hpp"
#include "shakemill/result.hpp"

namespace shakemill::test {

using Values = std::vector<double>;

Values sampled(double duration_s, double dt_s, const std::function<double(double time_s)>& motion);

/// Gaussian, and the same on every platform.
Values white_noise(std::size_t count, double rms, std::uint64_t seed);

/// A sine under a Gaussian envelope of standard deviation `width_s`.
double wave_packet(double time_s, double frequency_hz, double centre_s, double width_s);

/// Uncorrected channels that point north, east and up, as many as there are series.
Record record_of(const std::vector<Values>& series_cm_s2, double dt_s);

/// The channels of these files among the real records, as one record.
Record real_record(const std::vector<std::string>& files);

RecordResult processed(kernels::Backend& backend, const Recipe& recipe, const Record& record);

/// The same on the cpu back end.
RecordResult processed(const Recipe& recipe, const Record& record);

/// A series' value at a time that falls on one of its samples.
double value_at(const Series& series, const std::vector<float>& values, double time_s);

/// Fails the test for each quantity that is beyond its tolerance, or if nothing was compared.
void check_agreement(const pipeline::Ledger& ledger);

}  // namespace shakemill::test
