// The table of recipe keys. docs/recipes.md describes each.

#include <fmt/core.h>

#include <cmath>

#include "host/recipe/key.hpp"
#include "host/recipe/periods.hpp"
#include "host/support/limits.hpp"
#include "host/support/printable.hpp"
#include "kernels/plan.hpp"
#include "shakemill/error.hpp"

namespace shakemill::recipe {
namespace {

using Folder = const std::filesystem::path&;

constexpr Range frequency_hz{1e-4, 1e5};
constexpr Range stop_edge_hz{0, 1e5};
constexpr Range duration_s{0, 1e4};
constexpr Range smoothing_bandwidth{1, 1000};

Key name_key() {
  return {
      "name",
      [](Recipe& recipe, const Value& value, Folder) { recipe.name = printable(value.scalar()); },
      [](Recipe& recipe) { return Value::word(printable(recipe.name)); }};
}

Key corner_key(std::string name, Field<Corner> field) {
  static const Words rules{"none", "snr", "magnitude"};
  return {std::move(name),
          [=](Recipe& recipe, const Value& value, Folder) {
            const std::string& text = value.scalar();
            Corner& corner = field(recipe);
            corner.rule = text == "none"        ? CornerRule::none
                          : text == "snr"       ? CornerRule::snr
                          : text == "magnitude" ? CornerRule::magnitude
                                                : CornerRule::fixed;
            corner.pass_hz =
                corner.rule == CornerRule::fixed ? number_in(text, frequency_hz, rules) : missing;
          },
          [=](Recipe& recipe) {
            const Corner& corner = field(recipe);
            if (corner.rule == CornerRule::fixed) return Value::number(corner.pass_hz);
            if (corner.rule == CornerRule::none) return Value::word("none");
            return Value::word(corner.rule == CornerRule::snr ? "snr" : "magnitude");
          }};
}

/// In the order of NoiseSource.
const Words& noise_words() {
  static const Words words{"auto", "pre-event", "coda", "white"};
  return words;
}

void set_noise(Recipe& recipe, const Value& value, Folder folder) {
  const std::string& text = value.scalar();
  Recipe::Snr& snr = recipe.snr;
  snr.white_cm_s2 = missing;
  snr.noise_file.clear();
  if (const auto word = std::ranges::find(noise_words(), text); word != noise_words().end()) {
    snr.noise = static_cast<NoiseSource>(word - noise_words().begin());
  } else if (finite_number(text)) {
    snr.noise = NoiseSource::white;
    snr.white_cm_s2 = number_in(text, {1e-12, 1e4}, noise_words());
  } else if (std::error_code ignored; text.find_first_of("./") != std::string::npos ||
                                      std::filesystem::is_regular_file(folder / text, ignored)) {
    snr.noise = NoiseSource::file;
    snr.noise_file = path_in(text, folder);
  } else {
    throw Error(fmt::format("cannot be '{:.80}'. It takes {}, a level in cm/s2 or a file. {}", text,
                            joined(noise_words()), did_you_mean(text, noise_words())));
  }
}

Value get_noise(Recipe& recipe) {
  const Recipe::Snr& snr = recipe.snr;
  if (snr.noise == NoiseSource::file) {
    return Value::word(snr.noise_file.empty() ? "" : std::filesystem::absolute(snr.noise_file));
  }
  if (snr.noise == NoiseSource::white && !std::isnan(snr.white_cm_s2)) {
    return Value::number(snr.white_cm_s2);
  }
  return Value::word(noise_words().at(static_cast<std::size_t>(snr.noise)));
}

Key reject_key() {
  static const Words flags{"clipped",        "spike",      "dead", "late-trigger",
                           "several-events", "tail-drift", "gap"};
  return {"quality.reject",
          [](Recipe& recipe, const Value& value, Folder) {
            recipe.quality.reject = value.list();
            for (const std::string& flag : recipe.quality.reject) word_in(flag, flags);
          },
          [](Recipe& recipe) { return Value{.items = recipe.quality.reject, .is_list = true}; }};
}

Value number_list(const std::vector<double>& numbers) {
  Value value{.kind = Value::Kind::literal, .is_list = true};
  for (const double number : numbers) value.items.push_back(Value::number(number).scalar());
  return value;
}

Words short_list(const Value& value) {
  Words items = value.list();
  if (items.size() <= limits::oscillators) return items;
  throw Error(fmt::format("has {} values; the limit is {}.", items.size(), limits::oscillators));
}

void set_periods(Recipe& recipe, const Value& value, Folder /*folder*/) {
  std::vector<double>& periods = recipe.spectra.periods_s;
  periods.clear();
  for (const std::string& item : short_list(value)) {
    if (item == "caltech") {
      periods.insert(periods.end(), caltech_periods_s.begin(), caltech_periods_s.end());
    } else if (item == "nga") {
      periods.insert(periods.end(), nga_periods_s.begin(), nga_periods_s.end());
    } else {
      periods.push_back(
          finite_number(item) == 0.0 ? 0 : number_in(item, {1e-3, 1e3}, {"caltech", "nga", "0"}));
    }
    if (periods.size() > 2 * limits::oscillators) throw Error("has too many values.");
  }
  std::ranges::sort(periods);
  periods.erase(std::unique(periods.begin(), periods.end()), periods.end());
}

Value get_periods(Recipe& recipe) {
  const std::vector<double>& periods = recipe.spectra.periods_s;
  if (std::ranges::equal(periods, caltech_periods_s)) return Value::word("caltech");
  if (std::ranges::equal(periods, nga_periods_s)) return Value::word("nga");
  return number_list(periods);
}

double damping_in(const std::string& text) {
  const double damping = finite_number(text.substr(0, text.find('%'))).value_or(0);
  if (damping >= 1 && damping < 100) {
    throw Error(fmt::format("cannot hold '{}'. Damping is a fraction below 1: for {} % write {:g}.",
                            text, damping, damping / 100));
  }
  return number_in(text, {0, 0.9999});
}

Key dampings_key(std::string name, Field<std::vector<double>> field) {
  return {std::move(name),
          [=](Recipe& recipe, const Value& value, Folder) {
            std::vector<double>& dampings = field(recipe);
            dampings.clear();
            for (const std::string& item : short_list(value)) {
              const double damping = damping_in(item);
              if (std::ranges::count(dampings, damping) == 0) dampings.push_back(damping);
            }
          },
          [=](Recipe& recipe) { return number_list(field(recipe)); }};
}

std::vector<Key> engine_keys() {
  return {
      name_key(),

      choice_key("prepare.detrend", SHAKEMILL_FIELD(prepare.detrend),
                 {"none", "mean", "linear", "pre-event"}),
      number_key("prepare.taper", SHAKEMILL_FIELD(prepare.taper_s), duration_s),
      number_key("prepare.taper_max_fraction", SHAKEMILL_FIELD(prepare.taper_max_fraction),
                 {0, 0.5}),
      flag_key("prepare.taper_spares_shaking", SHAKEMILL_FIELD(prepare.taper_spares_shaking)),
      number_key("prepare.rotate_deg", SHAKEMILL_FIELD(prepare.rotate_deg), {-360, 360}, "none"),

      flag_key("instrument.correct", SHAKEMILL_FIELD(instrument.correct)),
      number_key("instrument.water_level_db", SHAKEMILL_FIELD(instrument.water_level_db), {0, 300}),
      path_key("instrument.calibration", SHAKEMILL_FIELD(instrument.calibration)),

      choice_key("filter.shape", SHAKEMILL_FIELD(filter.shape),
                 {"none", "butterworth", "cosine", "ormsby"}),
      integer_key("filter.order", SHAKEMILL_FIELD(filter.order), 1, kernels::max_filter_order),
      optional_key("filter.lowpass_order", SHAKEMILL_FIELD(filter.lowpass_order),
                   {1, kernels::max_filter_order, true}, "same"),
      integer_key("filter.passes", SHAKEMILL_FIELD(filter.passes), 1, kernels::max_filter_passes),
      flag_key("filter.causal", SHAKEMILL_FIELD(filter.causal)),
      flag_key("filter.warp", SHAKEMILL_FIELD(filter.warp)),
      corner_key("filter.highpass_hz", SHAKEMILL_FIELD(filter.highpass)),
      number_key("filter.highpass_stop_hz", SHAKEMILL_FIELD(filter.highpass.stop_hz), stop_edge_hz,
                 "auto"),
      number_key("filter.highpass_min_cycles", SHAKEMILL_FIELD(filter.highpass_min_cycles),
                 {0, 1000}),
      corner_key("filter.lowpass_hz", SHAKEMILL_FIELD(filter.lowpass)),
      number_key("filter.lowpass_stop_hz", SHAKEMILL_FIELD(filter.lowpass.stop_hz), stop_edge_hz,
                 "auto"),

      choice_key("padding.rule", SHAKEMILL_FIELD(padding.rule), {"filter", "double-power-of-two"}),
      number_key("padding.factor", SHAKEMILL_FIELD(padding.factor), {1, 64}),
      number_key("padding.transient_s", SHAKEMILL_FIELD(padding.transient_s), duration_s, "auto"),

      number_key("snr.cutoff", SHAKEMILL_FIELD(snr.cutoff), {0, 1e12}),
      {"snr.noise", set_noise, get_noise},
      number_key("snr.bandwidth", SHAKEMILL_FIELD(snr.bandwidth), smoothing_bandwidth),
      number_key("snr.max_lowpass_hz", SHAKEMILL_FIELD(snr.max_lowpass_hz), frequency_hz),
      number_key("snr.drift_limit", SHAKEMILL_FIELD(snr.drift_limit), {0, 10}),
      number_key("snr.drift_max_highpass_hz", SHAKEMILL_FIELD(snr.drift_max_highpass_hz),
                 frequency_hz),

      reject_key(),

      number_key("output.rate_hz", SHAKEMILL_FIELD(output.rate_hz), {0.1, 1e5}, "input"),
      flag_key("output.series", SHAKEMILL_FIELD(output.series)),
      choice_key("output.transients", SHAKEMILL_FIELD(output.transients),
                 {"keep", "strip", "strip-compatible"}),

      {"spectra.periods", set_periods, get_periods},
      dampings_key("spectra.dampings", SHAKEMILL_FIELD(spectra.dampings)),
      choice_key("spectra.sampling", SHAKEMILL_FIELD(spectra.sampling), {"band-limited", "linear"}),
      optional_key("spectra.points_per_period", SHAKEMILL_FIELD(spectra.points_per_period),
                   {0, 1000}, "auto"),
      dampings_key("spectra.rotd", SHAKEMILL_FIELD(spectra.rotd)),
      flag_key("spectra.free_vibration", SHAKEMILL_FIELD(spectra.free_vibration)),
      flag_key("spectra.peak_times", SHAKEMILL_FIELD(spectra.peak_times)),

      integer_key("fourier.points_per_decade", SHAKEMILL_FIELD(fourier.points_per_decade), 0, 1000),
      number_key("fourier.bandwidth", SHAKEMILL_FIELD(fourier.bandwidth), smoothing_bandwidth),
  };
}

}  // namespace

const std::vector<Key>& all_keys() {
  static const std::vector<Key> keys = [] {
    std::vector<Key> table = engine_keys();
    for (Key& key : classic_keys()) table.push_back(std::move(key));
    return table;
  }();
  return keys;
}

}  // namespace shakemill::recipe
