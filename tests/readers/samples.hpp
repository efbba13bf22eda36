#pragma once

// Our own tiny records, in datasets/samples. Channel c of each holds 100 (c + 1) sin(10 pi t + 1)
// cm/s2, at 100 samples.

#include <array>
#include <cstddef>
#include <string>
#include <string_view>

#include "host/formats/read.hpp"

namespace shakemill::test {

struct Sample {
  std::string_view file;
  std::string_view format;
  std::size_t channels;
  Level level;
  double rounding_cm_s2;  ///< Half a unit in the last digit that the file has.
  bool timed = true;
  bool even = true;
};

inline constexpr auto samples = std::to_array<Sample>({
    {"bhrc.V1", "bhrc", 3, Level::uncorrected, 5e-4, false},
    {"column.txt", "columns", 1, Level::uncorrected, 5e-5, false},
    {"columns.csv", "columns", 3, Level::uncorrected, 5e-5},
    {"cosmos.V0c", "cosmos", 3, Level::raw_counts, 5e-5},
    {"cosmos.V2c", "cosmos", 1, Level::corrected, 5e-6},
    {"csmip-film.V1", "csmip", 1, Level::uncorrected, 0.05, false, false},
    {"csmip-old.V1", "csmip", 1, Level::uncorrected, 5e-4},
    {"csmip.V1", "csmip", 3, Level::uncorrected, 5e-4},
    {"csmip.V2", "csmip", 1, Level::corrected, 5e-5},
    {"cwa.dat", "cwa", 3, Level::uncorrected, 5e-4},
    {"esm.asc", "esm", 1, Level::corrected, 5e-7},
    {"geonet.V1A", "geonet", 3, Level::uncorrected, 5e-4},
    {"geonet.V2A", "geonet", 1, Level::corrected, 5e-4},
    {"knet.NS", "knet", 1, Level::raw_counts, 1.2e-4},
    {"nsmn.txt", "nsmn", 3, Level::uncorrected, 5e-7},
    {"peer.AT2", "peer", 1, Level::corrected, 5e-6, false},
    {"renadic.v1", "renadic", 1, Level::uncorrected, 0.05, false},
    {"unam.001", "unam", 3, Level::uncorrected, 5e-4},
    {"usc.s0a", "usc", 1, Level::uncorrected, 0.05, false, false},
    {"usgs-film.smc", "smc", 1, Level::uncorrected, 5e-4, false, false},
    {"usgs.smc", "smc", 1, Level::uncorrected, 5e-4},
});

std::string sample_text(std::string_view file);

formats::Reading read_text(std::string_view text, const ReadOptions& options = {},
                           const std::string& name = "input.txt");

/// Replaces the first `from`, which must occur.
std::string edited(std::string text, std::string_view from, std::string_view to);

std::string replaced_everywhere(std::string text, std::string_view from, std::string_view to);

/// The channels of a text that must be read without a problem.
std::vector<Channel> sound_channels(std::string_view text, const ReadOptions& options = {});

/// The problems of a text, joined.
std::string problems_of(std::string_view text, const ReadOptions& options = {});

/// Samples, times and the metadata that does not depend on letter case.
bool same_motion(const Channel& one, const Channel& other);

}  // namespace shakemill::test
