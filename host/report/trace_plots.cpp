#include "host/report/trace_plots.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "host/report/html.hpp"
#include "host/report/plot.hpp"
#include "host/report/thin.hpp"

namespace shakemill::html {
namespace {

constexpr Size trace_size{330, 130};
constexpr std::size_t trace_columns = 320;

struct TimeView {
  Extent shown_s;
  Extent recorded_s;
  double onset_s;
};

/// Transients can be many times longer than the record, so their quiet ends are left out.
TimeView view_of(const ChannelInfo& channel, const ChannelResult& result) {
  const Series& series = result.series;
  const auto time_s = [&series](std::size_t i) { return series.start_s + i * series.dt_s; };
  const double end_s = time_s(series.dis_cm.size() - 1);
  // Uneven times give no length, but the two transients are equally long.
  const double length_s = std::isnan(channel.dt_s) ? end_s + std::min(series.start_s, 0.0)
                                                   : (channel.samples - 1.0) * channel.dt_s;
  Extent shown_s{std::max(series.start_s, -0.06 * length_s), std::min(end_s, 1.06 * length_s)};
  for (std::size_t i = 0; i < series.dis_cm.size(); ++i) {
    if (std::abs(series.dis_cm[i]) > 0.01 * result.measures.pgd_cm) shown_s.add(time_s(i));
  }
  return {shown_s, {0, length_s}, result.onset_s};
}

Plot trace_plot(const std::vector<Point>& points, const TimeView& view, const char* quantity,
                bool lowest, std::string_view colour) {
  double peak = 0;
  for (const Point& point : points) peak = std::fmax(peak, std::abs(point.y));
  // The room above the peak is for the note.
  Plot plot(trace_size, linear_axis(lowest ? "Time (s)" : "", view.shown_s, 7),
            linear_axis(quantity, {-1.15 * peak, 1.55 * peak}));
  plot.shade(view.shown_s.low, view.recorded_s.low);
  plot.shade(view.recorded_s.high, view.shown_s.high);
  plot.vertical(view.onset_s, {red, 0.9, true});
  plot.line(points, {colour, 0.55});
  return plot;
}

std::vector<Point> thinned_points(const Series& series, std::span<const float> values,
                                  Extent shown_s) {
  const auto index_of = [&](double time_s) {
    const double index = std::round((time_s - series.start_s) / series.dt_s);
    return static_cast<std::size_t>(std::clamp(index, 0.0, values.size() - 1.0));
  };
  const std::size_t first = index_of(shown_s.low);
  values = values.subspan(first, std::max(first, index_of(shown_s.high)) - first + 1);
  std::vector<Point> points;
  for (const std::size_t i : thin(values, trace_columns)) {
    points.push_back({series.start_s + (first + i) * series.dt_s, values[i]});
  }
  return points;
}

}  // namespace

std::string corrected_traces(const ChannelInfo& channel, const ChannelResult& result) {
  const Series& series = result.series;
  const Measures& peaks = result.measures;
  const TimeView view = view_of(channel, result);
  const auto trace = [&](const std::vector<float>& values, const char* quantity, const char* name,
                         double peak) {
    Plot plot = trace_plot(thinned_points(series, values, view.shown_s), view, quantity,
                           &values == &series.dis_cm, black);
    plot.note(fmt::format("{} {}", name, number(peak)));
    return plot.markup();
  };
  return trace(series.acc_cm_s2, "Acc. (cm/s²)", "PGA", peaks.pga_cm_s2) +
         trace(series.vel_cm_s, "Vel. (cm/s)", "PGV", peaks.pgv_cm_s) +
         trace(series.dis_cm, "Disp. (cm)", "PGD", peaks.pgd_cm);
}

std::string recorded_trace(const Channel& channel, double onset_s) {
  const std::vector<double> acc_cm_s2 = channel.samples.acceleration_cm_s2();
  if (acc_cm_s2.empty()) return "";
  const std::vector<double>& times_s = channel.samples.times_s;
  // Summing about the first value keeps a constant channel exactly at zero.
  const double origin = acc_cm_s2.front();
  const double mean =
      origin +
      std::accumulate(acc_cm_s2.begin(), acc_cm_s2.end(), 0.0, [origin](double sum, double value) {
        return sum + (value - origin);
      }) / acc_cm_s2.size();
  std::vector<Point> points;
  for (const std::size_t i : thin(std::span(acc_cm_s2), trace_columns)) {
    points.push_back({times_s.empty() ? i * channel.info.dt_s : times_s[i] - times_s.front(),
                      acc_cm_s2[i] - mean});
  }
  Extent recorded_s;
  recorded_s.add(0);
  recorded_s.add(points.back().x);
  Plot plot = trace_plot(points, {recorded_s, recorded_s, onset_s}, "Acc. (cm/s²)", true, blue);
  plot.note("as recorded");
  return plot.markup();
}

}  // namespace shakemill::html
