#include "host/report/spectrum_plots.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "host/report/html.hpp"
#include "host/report/plot.hpp"
#include "host/support/derived.hpp"

namespace shakemill::html {
namespace {

constexpr Size spectrum_size{330, 215};
constexpr Size tripartite_size{330, 304};
constexpr double two_pi = 2 * std::numbers::pi;

using Curve = std::vector<Point>;

/// Of the points that logarithmic axes can show.
struct CurveExtents {
  Extent x;
  Extent y;
};

CurveExtents extents_of(std::span<const Curve> curves) {
  CurveExtents extents;
  for (const Curve& curve : curves) {
    for (const Point& point : curve) {
      if (!(point.x > 0 && point.y > 0)) continue;
      extents.x.add(point.x);
      extents.y.add(point.y);
    }
  }
  return extents;
}

/// Filtered spectra plunge without end, so only the top decades are shown.
Axis amplitude_axis(const char* label, Extent extent) {
  return log_axis(label,
                  rounded_out({std::max(extent.low, 1e-7 * extent.high), 1.1 * extent.high}));
}

template <typename Convert>
std::vector<Curve> response_curves(const ChannelResult& result, const Axes& axes, Convert convert) {
  std::vector<Curve> curves;
  const std::vector<double>& sd_cm = result.spectra.sd_cm;
  for (std::size_t i = 0; i < sd_cm.size(); ++i) {
    const std::size_t period = i % axes.periods_s.size();
    if (period == 0) curves.emplace_back();
    const double period_s = axes.periods_s[period];
    if (period_s > 0) curves.back().push_back({period_s, convert(sd_cm[i], period_s)});
  }
  return curves;
}

void draw_responses(Plot& plot, std::span<const Curve> curves, const Corners& corners) {
  if (corners.usable_min_period_s > 0) plot.shade(0, corners.usable_min_period_s);
  if (corners.usable_max_period_s > 0) plot.shade(corners.usable_max_period_s, HUGE_VAL);
  for (std::size_t i = 0; i < curves.size(); ++i) {
    plot.line(curves[i], {ordered_colour(i, curves.size()), 0.9});
  }
}

bool is_well_inside(const Axis& axis, double value) {
  return std::abs(axis.fraction(value) - 0.5) < 0.44;
}

/// Lines on which PSV / T^slope is constant, one to a decade of `unit`.
void draw_diagonals(Plot& plot, const Axis& x, const Axis& y, int slope, double psv_at_1_s,
                    const char* unit) {
  const auto psv = [&](double level, double period_s) {
    return level * psv_at_1_s * std::pow(period_s, slope);
  };
  const double least = y.low / std::max(psv(1, x.low), psv(1, x.high));
  const double most = y.high / std::min(psv(1, x.low), psv(1, x.high));
  for (int power = static_cast<int>(std::ceil(std::log10(least))); power < std::log10(most);
       ++power) {
    const double level = std::pow(10, power);
    plot.line({{{x.low, psv(level, x.low)}, {x.high, psv(level, x.high)}}}, {"#c4c4c4", 0.5});
    // Lines cross every half decade of period. The lowest point midway between two gets the label.
    const double a_crossing_s = two_pi / std::sqrt(standard_gravity_cm_s2);
    for (int step = -12; step <= 12; ++step) {
      const double period_s = a_crossing_s * std::pow(10, slope * (step + 0.5) / 2);
      const Point at{period_s, psv(level, period_s)};
      if (!is_well_inside(x, at.x) || !is_well_inside(y, at.y)) continue;
      plot.label(at, fmt::format("{:g} {}", level, unit), 45 * slope);
      break;
    }
  }
}

}  // namespace

std::string fourier_plot(const ChannelResult& result, const Axes& axes, double snr_cutoff) {
  const bool has_noise = !result.snr.signal.empty();
  const std::vector<Curve> curves{has_noise ? points_of(axes.snr_hz, result.snr.signal)
                                            : points_of(axes.fourier_hz, result.fourier_cm_s),
                                  points_of(axes.snr_hz, result.snr.noise)};
  auto [frequencies_hz, amplitudes] = extents_of(curves);
  if (std::isnan(amplitudes.low)) return "";
  frequencies_hz.add_positive(
      {{0.8 * result.corners.highpass_hz, 1.2 * result.corners.lowpass_hz}});
  Plot plot(spectrum_size, log_axis("Frequency (Hz)", frequencies_hz),
            amplitude_axis(has_noise ? "FAS / √duration (cm/s/√s)" : "FAS (cm/s)", amplitudes));
  plot.key(has_noise ? "signal" : "corrected motion", {});
  if (has_noise) {
    Curve threshold = curves[1];
    for (Point& point : threshold) point.y *= snr_cutoff;
    plot.line(curves[1], {blue});
    plot.line(threshold, {blue, 0.7, true});
    plot.key(fmt::format("noise ({})", result.snr.noise_source), {blue});
    if (snr_cutoff > 0) plot.key(fmt::format("× {:g}", snr_cutoff), {blue, 0.7, true});
  }
  plot.line(curves[0], {});
  plot.vertical(result.corners.highpass_hz, {red, 1});
  plot.vertical(result.corners.lowpass_hz, {red, 1});
  if (result.corners.highpass_hz > 0 || result.corners.lowpass_hz > 0)
    plot.key("corners", {red, 1});
  return plot.markup();
}

std::string psa_plot(const ChannelResult& result, const Axes& axes) {
  const std::vector<Curve> curves =
      response_curves(result, axes, [&](double sd_cm, double period_s) {
        return pseudo_acceleration_cm_s2(sd_cm, period_s, result.measures.pga_cm_s2);
      });
  const auto [periods_s, psa_cm_s2] = extents_of(curves);
  if (std::isnan(psa_cm_s2.low)) return "";
  Plot plot(spectrum_size, log_axis("Period (s)", periods_s),
            amplitude_axis("PSA (cm/s²)", psa_cm_s2));
  draw_responses(plot, curves, result.corners);
  for (std::size_t i = 0; i < curves.size(); ++i) {
    plot.key(fmt::format("{:g} %", 100 * axes.dampings.at(i)), {ordered_colour(i, curves.size())});
  }
  return plot.markup();
}

std::string tripartite_plot(const ChannelResult& result, const Axes& axes) {
  const std::vector<Curve> curves = response_curves(result, axes, pseudo_velocity_cm_s);
  const auto [periods_s, psv_cm_s] = extents_of(curves);
  if (std::isnan(psv_cm_s.low)) return "";
  // Both axes span the same decades on a square frame, so that the diagonals run at 45 degrees.
  const double period_span = periods_s.high / periods_s.low;
  const double top = 2 * psv_cm_s.high;
  const double span = std::max({period_span, 100.0, std::min(top / psv_cm_s.low, 1e4)});
  const double spare = std::sqrt(span / period_span);
  const Axis x = log_axis("Period (s)", {periods_s.low / spare, periods_s.high * spare});
  const Axis y = log_axis("PSV (cm/s)", {top / span, top});
  Plot plot(tripartite_size, x, y);
  draw_diagonals(plot, x, y, -1, two_pi, "cm");
  draw_diagonals(plot, x, y, 1, standard_gravity_cm_s2 / two_pi, "g");
  draw_responses(plot, curves, result.corners);
  return plot.markup();
}

}  // namespace shakemill::html
