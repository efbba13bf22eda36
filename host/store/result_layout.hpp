#pragma once

// The arrays of a result file, for its writer and its reader.

#include <array>
#include <string_view>
#include <vector>

#include "host/store/result_file.hpp"

namespace shakemill::store::layout {

inline constexpr std::string_view result_kind = "shakemill result";

using Values = std::vector<double>;

template <typename Owner, typename Member>
struct Named {
  const char* name;
  std::string_view units;
  Member Owner::* member;
};

inline constexpr std::array<Named<Axes, Values>, 5> axes{{
    {"periods_s", "s", &Axes::periods_s},
    {"dampings", "", &Axes::dampings},
    {"rotd_dampings", "", &Axes::rotd_dampings},
    {"fourier_hz", "Hz", &Axes::fourier_hz},
    {"snr_hz", "Hz", &Axes::snr_hz},
}};

inline constexpr std::array<Named<ResponseSpectra, Values>, 6> spectra{{
    {"spectra/sd_cm", "cm", &ResponseSpectra::sd_cm},
    {"spectra/sv_cm_s", "cm/s", &ResponseSpectra::sv_cm_s},
    {"spectra/sa_cm_s2", "cm/s2", &ResponseSpectra::sa_cm_s2},
    {"spectra/sd_time_s", "s", &ResponseSpectra::sd_time_s},
    {"spectra/sv_time_s", "s", &ResponseSpectra::sv_time_s},
    {"spectra/sa_time_s", "s", &ResponseSpectra::sa_time_s},
}};

inline constexpr std::array<Named<RotD, double>, 3> rotd{{
    {"rotd/sd_rotd0_cm", "cm", &RotD::rotd0},
    {"rotd/sd_rotd50_cm", "cm", &RotD::rotd50},
    {"rotd/sd_rotd100_cm", "cm", &RotD::rotd100},
}};

inline constexpr std::array<Named<SignalAndNoise, Values>, 2> snr{{
    {"snr/signal", "cm/s^1.5", &SignalAndNoise::signal},
    {"snr/noise", "cm/s^1.5", &SignalAndNoise::noise},
}};

inline constexpr std::array<Named<Series, std::vector<float>>, 3> series{{
    {"series/acc_cm_s2", "cm/s2", &Series::acc_cm_s2},
    {"series/vel_cm_s", "cm/s", &Series::vel_cm_s},
    {"series/dis_cm", "cm", &Series::dis_cm},
}};

inline constexpr std::array<Named<Provenance, std::string>, 4> provenance{{
    {"batch_hash", "", &Provenance::batch_hash},
    {"recipe_hash", "", &Provenance::recipe_hash},
    {"settings_hash", "", &Provenance::settings_hash},
    {"backend", "", &Provenance::backend},
}};

inline constexpr const char* fourier = "fourier/amplitude_cm_s";
inline constexpr const char* eas = "fourier/eas_cm_s";
inline constexpr const char* series_offsets = "series/offsets";
inline constexpr const char* pair_first = "records/pair_first";
inline constexpr const char* pair_second = "records/pair_second";
inline constexpr const char* pair_reason = "records/pair_reason";

/// Beside each array of rows: 1 where the row holds values, 0 where it is only NaN as a filler.
inline constexpr const char* present_suffix = "_present";

}  // namespace shakemill::store::layout
