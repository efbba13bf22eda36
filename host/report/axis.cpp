#include "host/report/axis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace shakemill::html {
namespace {

constexpr double tick_slack = 1e-9;

double power_of_ten_below(double value) { return std::pow(10, std::floor(std::log10(value))); }

double round_up(double value) {
  const double power = power_of_ten_below(value);
  for (const double digit : {1, 2, 5}) {
    if (digit * power >= value * (1 - tick_slack)) return digit * power;
  }
  return 10 * power;
}

/// The reciprocals of 1, 2 and 5 are again of that series.
double round_down(double value) { return 1 / round_up(1 / value); }

std::string tick_text(double value) {
  return fmt::format("{}{:.7g}", value < 0 ? "−" : "", std::abs(value));
}

std::string power_markup(int exponent) {
  return fmt::format("10<tspan class=power dy=-4>{}</tspan>", tick_text(exponent));
}

std::vector<Tick> even_ticks(Extent extent, double step) {
  std::vector<Tick> ticks;
  const long last = std::lround(std::floor(extent.high / step + tick_slack));
  for (long i = std::lround(std::ceil(extent.low / step - tick_slack)); i <= last; ++i) {
    ticks.push_back({i * step, tick_text(i * step)});
  }
  return ticks;
}

std::vector<Tick> log_ticks(Extent extent) {
  const double decades = std::log10(extent.high / extent.low);
  if (decades < 0.8) return even_ticks(extent, round_up((extent.high - extent.low) / 7));
  const bool as_powers = decades > 2.1 && (extent.low < 9e-4 || extent.high >= 1e5);
  const int stride = 1 + static_cast<int>(decades / 8);
  std::vector<Tick> ticks;
  for (int exponent = static_cast<int>(std::floor(std::log10(extent.low)));
       exponent <= std::log10(extent.high) + tick_slack; ++exponent) {
    for (int digit = 1; digit <= (stride > 1 ? 1 : 9); ++digit) {
      const double value = digit * std::pow(10, exponent);
      if (value < extent.low * (1 - tick_slack) || value > extent.high * (1 + tick_slack)) continue;
      Tick& tick = ticks.emplace_back(Tick{value, ""});
      if ((digit == 1 && exponent % stride == 0) ||
          (decades <= 2.1 && (digit == 2 || digit == 5))) {
        tick.markup = as_powers ? power_markup(exponent) : tick_text(value);
      }
    }
  }
  return ticks;
}

bool is_a_point(Extent extent) {
  return extent.high - extent.low <= 1e-6 * std::abs(extent.high) + 1e-100;
}

}  // namespace

Axis linear_axis(std::string label, Extent extent, int intervals) {
  if (std::isnan(extent.low)) extent = {0, 1};
  if (is_a_point(extent)) {
    const double margin = std::max(1.0, std::abs(extent.high));
    extent = {extent.low - margin, extent.high + margin};
  }
  const double step = round_up((extent.high - extent.low) / intervals);
  return {std::move(label), extent.low, extent.high, false, even_ticks(extent, step)};
}

Axis count_axis(std::string label, double most) {
  const Extent extent{0, 1.06 * std::fmax(most, 1)};
  const double step = std::max(1.0, round_up(extent.high / 7));
  return {std::move(label), extent.low, extent.high, false, even_ticks(extent, step)};
}

Axis log_axis(std::string label, Extent extent) {
  if (!(extent.low > 0)) extent = {0.1, 10};
  if (is_a_point(extent)) extent = {extent.low / 2, extent.high * 2};
  return {std::move(label), extent.low, extent.high, true, log_ticks(extent)};
}

Extent rounded_out(Extent extent) {
  if (!(extent.low > 0)) return {};
  return {round_down(extent.low), round_up(extent.high)};
}

}  // namespace shakemill::html
