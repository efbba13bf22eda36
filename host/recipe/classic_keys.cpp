#include <fmt/core.h>

#include <cmath>
#include <string_view>

#include "host/recipe/key.hpp"
#include "shakemill/error.hpp"

namespace shakemill::recipe {
namespace {

const Words& scheme_words() {
  static const Words words{"fourier", "agram", "caltech", "usc"};
  return words;
}

/// A choice that a scheme cannot follow is refused, so that none is silently ignored.
class SchemeRules {
 public:
  explicit SchemeRules(Scheme scheme) : scheme_(scheme) {}

  void require(bool holds, std::string_view key, std::string_view value) const {
    if (holds) return;
    throw Error(fmt::format(
        "{} must be {} when classic.scheme is {}. `shakemill recipes` lists a recipe for each "
        "scheme to start from.",
        key, value, scheme_words().at(static_cast<std::size_t>(scheme_))));
  }

 private:
  Scheme scheme_;
};

void check_classic_keys(const ClassicOptions& options, const SchemeRules& rules) {
  const Scheme scheme = options.scheme;
  rules.require(scheme == Scheme::agram || options.hifric == Hifric::operators, "classic.hifric",
                "operators");
  if (scheme != Scheme::caltech) {
    rules.require(options.acceleration_baseline == AccelerationBaseline::none,
                  "classic.acceleration_baseline", "none");
    rules.require(std::isnan(options.acceleration_highpass_hz), "classic.acceleration_highpass_hz",
                  "none");
  }
  rules.require(scheme == Scheme::usc || std::isnan(options.noise_ratio), "classic.noise_ratio",
                "none");
  rules.require(scheme == Scheme::caltech || scheme == Scheme::usc || options.filter_displacement,
                "classic.filter_displacement", "left out");
  rules.require(scheme != Scheme::fourier || options.velocity_baseline == VelocityBaseline::none,
                "classic.velocity_baseline", "none");
  if (options.velocity_baseline != VelocityBaseline::line &&
      (options.fit_start_s > 0 || !std::isnan(options.fit_end_s))) {
    throw Error("classic.fit_start_s and classic.fit_end_s need classic.velocity_baseline = line.");
  }
  if (options.fit_end_s <= options.fit_start_s) {
    throw Error(
        fmt::format("classic.fit_end_s, {} s, must be later than classic.fit_start_s, {} s.",
                    options.fit_end_s, options.fit_start_s));
  }
}

void check_scheme_filter(const Recipe& recipe, const SchemeRules& rules) {
  const Recipe::Filter& filter = recipe.filter;
  const Scheme scheme = recipe.classic.scheme;
  if (filter.shape == FilterShape::none) return;
  if (scheme == Scheme::agram) {
    rules.require(filter.shape == FilterShape::butterworth, "filter.shape", "butterworth or none");
    rules.require(filter.passes == 2, "filter.passes", "2");
    rules.require(std::isnan(filter.highpass.stop_hz), "filter.highpass_stop_hz", "auto");
    rules.require(!(filter.lowpass.stop_hz <= filter.lowpass.pass_hz), "filter.lowpass_stop_hz",
                  "above filter.lowpass_hz");
  } else if (scheme == Scheme::caltech) {
    rules.require(filter.shape == FilterShape::ormsby, "filter.shape", "ormsby or none");
  } else {
    rules.require(filter.shape == FilterShape::cosine, "filter.shape", "cosine or none");
  }
  rules.require(!filter.causal, "filter.causal", "false");
  rules.require(!filter.lowpass_order, "filter.lowpass_order", "same");
  rules.require(filter.highpass_min_cycles == 0, "filter.highpass_min_cycles", "0");
}

}  // namespace

std::vector<Key> classic_keys() {
  constexpr Range time_s{0, 1e6};
  return {
      choice_key("classic.scheme", SHAKEMILL_FIELD(classic.scheme), scheme_words()),
      choice_key("classic.hifric", SHAKEMILL_FIELD(classic.hifric), {"operators", "fft"}),
      choice_key("classic.acceleration_baseline", SHAKEMILL_FIELD(classic.acceleration_baseline),
                 {"none", "line", "constant", "constant-early"}),
      number_key("classic.acceleration_highpass_hz",
                 SHAKEMILL_FIELD(classic.acceleration_highpass_hz), {0.001, 100}, "none"),
      choice_key("classic.velocity_baseline", SHAKEMILL_FIELD(classic.velocity_baseline),
                 {"none", "line", "constant", "parabola", "parabola-free"}),
      number_key("classic.fit_start_s", SHAKEMILL_FIELD(classic.fit_start_s), time_s),
      number_key("classic.fit_end_s", SHAKEMILL_FIELD(classic.fit_end_s), time_s, "end"),
      flag_key("classic.filter_displacement", SHAKEMILL_FIELD(classic.filter_displacement)),
      number_key("classic.noise_ratio", SHAKEMILL_FIELD(classic.noise_ratio), {0.01, 1e6}, "none"),
  };
}

void check_classic(const Recipe& recipe) {
  const Scheme scheme = recipe.classic.scheme;
  const SchemeRules rules(scheme);
  check_classic_keys(recipe.classic, rules);
  if (scheme == Scheme::fourier) return;
  check_scheme_filter(recipe, rules);
  rules.require(recipe.prepare.taper_s == 0, "prepare.taper", "0");
  rules.require(recipe.prepare.detrend != Detrend::pre_event, "prepare.detrend",
                "none, mean or linear");
  rules.require(scheme != Scheme::caltech || !(recipe.padding.transient_s > 0),
                "padding.transient_s", "0");
}

}  // namespace shakemill::recipe
