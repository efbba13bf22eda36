#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "shakemill/classic.hpp"
#include "shakemill/record.hpp"

namespace shakemill {

enum class Detrend : std::uint8_t { none, mean, linear, pre_event };
enum class FilterShape : std::uint8_t { none, butterworth, cosine, ormsby };
enum class CornerRule : std::uint8_t { none, fixed, snr, magnitude };
enum class NoiseSource : std::uint8_t { automatic, pre_event, coda, white, file };
enum class Transients : std::uint8_t { keep, strip, strip_compatible };
enum class Sampling : std::uint8_t { band_limited, linear };
enum class PaddingRule : std::uint8_t { filter, double_power_of_two };

struct Corner {
  CornerRule rule = CornerRule::snr;
  double pass_hz = missing;  ///< The corner, or a ramp's pass edge, when the rule is `fixed`.
  double stop_hz = missing;  ///< Where a ramp reaches zero. Missing: 0.4 x high-pass, low-pass + 1.
};

/// Processing choices, one member per recipe key; docs/recipes.md says what each means. Get one
/// from `load_recipe`, which supplies the lists and checks the values.
struct Recipe {
  std::string name;

  struct Prepare {
    Detrend detrend = Detrend::linear;
    double taper_s = 2;               ///< Key `taper`.
    double taper_max_fraction = 0.5;  ///< Of the record's length, at each end.
    bool taper_spares_shaking = true;
    double rotate_deg = missing;  ///< Azimuth to which the first horizontal is turned, or `none`.
  } prepare;

  struct InstrumentOptions {
    bool correct = true;
    double water_level_db = 60;
    std::filesystem::path calibration;  ///< A calibration table, or empty.
  } instrument;

  struct Filter {
    FilterShape shape = FilterShape::butterworth;
    int order = 5;
    std::optional<int> lowpass_order;  ///< Empty (`same`): as `order`.
    int passes = 1;
    bool causal = false;
    bool warp = false;  ///< f becomes tan(pi f dt), as in a recursive filter.
    Corner highpass;    ///< Keys `highpass_hz` and `highpass_stop_hz`.
    Corner lowpass;     ///< Keys `lowpass_hz` and `lowpass_stop_hz`.
    /// A high-pass ramp moves up until this many cycles of its stop edge fit in the record.
    /// A new pass edge given without it brings 0.
    double highpass_min_cycles = 0;
  } filter;

  struct Padding {
    PaddingRule rule = PaddingRule::filter;
    double factor = 1;             ///< Multiplies the zeros that the rule asks for; at least 1.
    double transient_s = missing;  ///< Kept at each end. Missing (`auto`): as the filter needs.
  } padding;

  struct Snr {
    double cutoff = 3;
    NoiseSource noise = NoiseSource::automatic;
    double white_cm_s2 = missing;  ///< RMS, when `noise` is a number. `white` alone: by resolution.
    std::filesystem::path noise_file;  ///< A table or a noise record, when `noise` is a path.
    double bandwidth = 20;             ///< Konno-Ohmachi b.
    double max_lowpass_hz = 40;
    double drift_limit = 0.02;  ///< Of the displacement-polynomial test; 0 turns the test off.
    double drift_max_highpass_hz = 1;
  } snr;

  struct Quality {
    /// Flags that reject a channel: clipped, spike, dead, late-trigger, several-events,
    /// tail-drift, gap.
    std::vector<std::string> reject;
  } quality;

  struct Output {
    double rate_hz = missing;  ///< Missing: `input`.
    bool series = true;
    Transients transients = Transients::keep;
  } output;

  struct Spectra {
    std::vector<double> periods_s;  ///< Key `periods`; ascending, may be empty, may start with 0.
    std::vector<double> dampings;   ///< Each in [0, 1).
    Sampling sampling = Sampling::band_limited;
    std::optional<double> points_per_period;  ///< Empty (`auto`): 16 band-limited, 10 linear.
    std::vector<double> rotd;
    bool free_vibration = true;  ///< Run on through zeros for half the longest period.
    bool peak_times = false;
  } spectra;

  struct Fourier {
    int points_per_decade = 40;  ///< From 0.01 to 100 Hz; 0 stores no Fourier spectra.
    double bandwidth = 40;       ///< Konno-Ohmachi b.
  } fourier;

  ClassicOptions classic;
};

/// A built-in recipe by name or a TOML file, then each "key=value" of `settings` in turn.
/// Throws Error on an unknown key, a value out of range or crossed corners.
Recipe load_recipe(const std::string& name_or_file = "modern",
                   const std::vector<std::string>& settings = {});

/// The same for TOML text; `origin` names it in messages.
Recipe parse_recipe(const std::string& toml, const std::string& origin,
                    const std::vector<std::string>& settings = {});

/// Throws Error unless every value is in range and the values agree with each other.
void check_recipe(const Recipe& recipe);

/// Every key with its value. Parsing the text gives the same recipe back.
std::string to_toml(const Recipe& recipe);

struct BuiltInRecipe {
  std::string name;
  std::string summary;
  std::string toml;  ///< With its comments.
};

std::vector<BuiltInRecipe> built_in_recipes();

}  // namespace shakemill
