#include <fmt/core.h>

#include <cmath>
#include <set>

#include "host/recipe/key.hpp"
#include "host/support/limits.hpp"
#include "shakemill/error.hpp"

namespace shakemill {
namespace {

/// A value is in range when its own key would accept it, and unchanged.
void check_each_key(Recipe recipe) {
  for (const recipe::Key& key : recipe::all_keys()) {
    try {
      const recipe::Value value = key.get(recipe);
      key.set(recipe, value, {});
      if (value.is_list && key.get(recipe).items != value.items) {
        throw Error("must hold no value twice, and periods must ascend.");
      }
    } catch (const Error& fault) {
      throw Error(fmt::format("{} {}", key.name, fault.what()));
    }
  }
}

void check_ramp(const Corner& corner, const char* side, bool stops_below) {
  if (std::isnan(corner.stop_hz) || corner.rule == CornerRule::none) return;
  if (corner.rule != CornerRule::fixed) {
    throw Error(
        fmt::format("filter.{0}_stop_hz needs a number in filter.{0}_hz. Give both, or leave the "
                    "stop edge out.",
                    side));
  }
  if (stops_below ? corner.stop_hz < corner.pass_hz : corner.stop_hz > corner.pass_hz) return;
  throw Error(
      fmt::format("the ramp's edges are crossed: filter.{0}_stop_hz, {1} Hz, must be {2} "
                  "filter.{0}_hz, {3} Hz.",
                  side, corner.stop_hz, stops_below ? "below" : "above", corner.pass_hz));
}

void check_filter(const Recipe& recipe) {
  const Recipe::Filter& filter = recipe.filter;
  if (filter.shape == FilterShape::none) return;
  if (filter.shape != FilterShape::butterworth) {
    if (filter.causal) {
      throw Error("filter.causal needs filter.shape = \"butterworth\": a ramp has zero phase.");
    }
    check_ramp(filter.highpass, "highpass", true);
    check_ramp(filter.lowpass, "lowpass", false);
  }
  if (filter.highpass.rule != CornerRule::fixed) return;
  if (filter.lowpass.rule == CornerRule::fixed &&
      filter.highpass.pass_hz >= filter.lowpass.pass_hz) {
    throw Error(fmt::format(
        "the corners are crossed: the high-pass (filter.highpass_hz), {} Hz, must be below the "
        "low-pass (filter.lowpass_hz), {} Hz.",
        filter.highpass.pass_hz, filter.lowpass.pass_hz));
  }
  if (filter.highpass.pass_hz >= recipe.output.rate_hz / 2) {
    throw Error(fmt::format(
        "the high-pass (filter.highpass_hz), {} Hz, must be below half of output.rate_hz, {} Hz.",
        filter.highpass.pass_hz, recipe.output.rate_hz));
  }
}

void check_oscillator_count(const Recipe::Spectra& spectra) {
  std::set<double> dampings(spectra.dampings.begin(), spectra.dampings.end());
  dampings.insert(spectra.rotd.begin(), spectra.rotd.end());
  const std::size_t count = spectra.periods_s.size() * dampings.size();
  if (count <= limits::oscillators) return;
  throw Error(fmt::format(
      "{} periods at {} dampings make {} oscillators; the limit is {}. Use fewer, or several runs.",
      spectra.periods_s.size(), dampings.size(), count, limits::oscillators));
}

}  // namespace

void check_recipe(const Recipe& recipe) {
  check_each_key(recipe);
  check_filter(recipe);
  check_oscillator_count(recipe.spectra);
  recipe::check_classic(recipe);
}

}  // namespace shakemill
