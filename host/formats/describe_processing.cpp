#include <fmt/core.h>

#include <array>
#include <cmath>

#include "host/formats/write.hpp"

namespace shakemill::formats {
namespace processing_words {

template <std::size_t size, typename Enum>
const char* word(const std::array<const char*, size>& words, Enum value) {
  return words.at(static_cast<std::size_t>(value));
}

std::string preparation(const Recipe::Prepare& prepare) {
  constexpr std::array trends{"none", "mean", "linear", "pre-event mean"};
  return fmt::format("Trend removed: {}; taper: {}", word(trends, prepare.detrend),
                     prepare.taper_s > 0 ? fmt::format("up to {:g} s", prepare.taper_s) : "none");
}

std::string instrument(const ProcessedChannel& channel) {
  const Instrument& sensor = channel.info.instrument;
  if (channel.info.level == Level::corrected) return "corrected by the agency";
  if (!channel.recipe.instrument.correct) return "not corrected";
  if (!channel.recipe.instrument.calibration.empty()) return "by calibration table, else by header";
  if (!sensor.poles_rad_s.empty()) return "corrected by poles and zeros";
  if (std::isnan(sensor.frequency_hz + sensor.damping)) return "not corrected, as it is not known";
  return fmt::format("corrected for {:g} Hz, damping {:g}", sensor.frequency_hz, sensor.damping);
}

std::string filter(const Recipe& recipe) {
  constexpr std::array shapes{"none", "Butterworth", "cosine ramps", "Ormsby ramps"};
  constexpr std::array schemes{"", "; AGRAM, cosine low-pass", "; Caltech scheme", "; USC scheme"};
  const Recipe::Filter& filter = recipe.filter;
  std::string text = word(shapes, filter.shape);
  if (filter.shape == FilterShape::butterworth) {
    text += fmt::format(", order {}", filter.order);
    if (filter.lowpass_order) text += fmt::format(" (low-pass {})", *filter.lowpass_order);
    text += fmt::format(", {} pass{}, {}", filter.passes, filter.passes == 1 ? "" : "es",
                        filter.causal ? "causal" : "zero phase");
  }
  return text + word(schemes, recipe.classic.scheme);
}

std::string corner(double frequency_hz, const std::string& limit) {
  if (std::isnan(frequency_hz)) return "none";
  return fmt::format("{:g} Hz{}", frequency_hz, limit.empty() ? "" : " (" + limit + ")");
}

std::string bound(double period_s) {
  return std::isnan(period_s) ? "any" : fmt::format("{:.4g} s", period_s);
}

}  // namespace processing_words

std::vector<std::string> describe_processing(const ProcessedChannel& channel) {
  namespace words = processing_words;
  constexpr std::array transients{"kept", "stripped", "stripped, with a compatible baseline"};
  const Recipe& recipe = channel.recipe;
  const Corners& corners = channel.result.corners;
  std::vector<std::string> lines{
      fmt::format("Processed by shakemill {}, recipe {}", SHAKEMILL_VERSION, recipe.name),
      words::preparation(recipe.prepare),
      "Instrument: " + words::instrument(channel),
      "Filter: " + words::filter(recipe),
      fmt::format("High-pass: {}; low-pass: {}",
                  words::corner(corners.highpass_hz, corners.highpass_limit),
                  words::corner(corners.lowpass_hz, corners.lowpass_limit)),
      fmt::format("Usable periods: {} to {}", words::bound(corners.usable_min_period_s),
                  words::bound(corners.usable_max_period_s)),
      fmt::format("Filter transients: {}", words::word(transients, recipe.output.transients))};
  if (const double start_s = channel.result.series.start_s; start_s < 0) {
    lines.push_back(fmt::format("The recording starts {:g} s after the first value", -start_s));
  }
  if (!std::isnan(recipe.prepare.rotate_deg)) {
    lines.push_back(fmt::format("Horizontals turned to {:g} degrees", recipe.prepare.rotate_deg));
  }
  for (const std::string& flag : channel.result.flags) lines.push_back("Flag: " + flag);
  for (std::string& line : lines) line = header_text(line, 78);
  return lines;
}

}  // namespace shakemill::formats
