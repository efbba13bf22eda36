#include "host/report/sweep_figures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "host/report/comparison_section.hpp"
#include "host/report/html.hpp"
#include "host/report/plot.hpp"
#include "host/support/text.hpp"

namespace shakemill::html {
namespace {

constexpr Size sweep_size{495, 270};

/// Where the cases lie along a figure's x axis.
struct CaseAxis {
  Axis axis;
  std::vector<double> places;
};

std::string key_label(const std::string& key) {
  if (key == "snr.cutoff") return "SNR cutoff";
  if (key == "filter.highpass_hz") return "High-pass corner asked for (Hz)";
  if (key == "filter.lowpass_hz") return "Low-pass corner asked for (Hz)";
  return key;
}

CaseAxis numbered_cases(std::size_t cases) {
  CaseAxis numbered{count_axis("Case, in the order of the table", cases + 0.2), {}};
  numbered.axis.low = 0.5;
  numbered.axis.ticks.erase(numbered.axis.ticks.begin());
  for (std::size_t i = 0; i < cases; ++i) numbered.places.push_back(i + 1.0);
  return numbered;
}

/// The values swept, if they are numbers of one key.
CaseAxis case_axis(const store::SweepIndex& index) {
  std::vector<double> values;
  Extent extent;
  for (const store::SweepCase& one : index.cases) {
    const auto value = one.values.size() == 1 ? parse_number(one.values.front()) : std::nullopt;
    if (!value) return numbered_cases(index.cases.size());
    values.push_back(*value);
    extent.add(*value);
  }
  const std::string label = key_label(index.keys.front());
  if (extent.low > 0 && extent.high > 15 * extent.low) {
    return {log_axis(label, {extent.low / 1.2, extent.high * 1.2}), values};
  }
  const double margin = 0.05 * (extent.high - extent.low);
  return {linear_axis(label, {extent.low - margin, extent.high + margin}, 9), values};
}

class CasePlot {
 public:
  CasePlot(const CaseAxis& x, Axis y, std::span<const CaseSummary> cases)
      : plot_(sweep_size, x.axis, std::move(y)), places_(x.places), cases_(cases) {}

  void curve(const std::string& name, const Pen& pen,
             const std::function<double(const CaseSummary&)>& value) {
    std::vector<Point> points;
    points.reserve(cases_.size());
    for (std::size_t i = 0; i < cases_.size(); ++i)
      points.push_back({places_[i], value(cases_[i])});
    std::ranges::stable_sort(points, {}, &Point::x);
    plot_.line(points, pen);
    if (!pen.dashed) plot_.dots(points, {pen.colour, 5});
    if (!name.empty()) plot_.key(name, pen);
  }

  [[nodiscard]] std::string with_caption(std::string_view caption) const {
    return figure(plot_.markup(), caption);
  }

 private:
  Plot plot_;
  std::span<const double> places_;
  std::span<const CaseSummary> cases_;
};

double most_records(std::span<const CaseSummary> cases) {
  return std::ranges::max(cases, {}, &CaseSummary::records).records;
}

std::string kept_figure(const CaseAxis& x, std::span<const CaseSummary> cases) {
  CasePlot plot(x, count_axis("Records", most_records(cases)), cases);
  plot.curve("all", {grey, 0.8, true}, &CaseSummary::records);
  plot.curve("with a channel kept", {black}, &CaseSummary::records_kept);
  plot.curve("with both horizontals kept", {blue}, &CaseSummary::pairs_kept);
  return plot.with_caption("Records kept.");
}

std::string swept_corner_figure(const CaseAxis& x, std::span<const CaseSummary> cases) {
  Extent corners_hz;
  for (const CaseSummary& summary : cases) {
    for (const Spread& spread : {summary.highpass_hz, summary.lowpass_hz}) {
      corners_hz.add_positive({{spread.p16 / 1.1, spread.p84 * 1.1}});
    }
  }
  if (std::isnan(corners_hz.low)) return "";
  CasePlot plot(x, log_axis("Corner frequency (Hz)", rounded_out(corners_hz)), cases);
  const auto draw = [&plot](const char* name, Spread CaseSummary::* side, auto colour) {
    plot.curve(name, {colour}, [side](const CaseSummary& one) { return (one.*side).median; });
    plot.curve("", {colour, 0.8, true}, [side](const CaseSummary& one) { return (one.*side).p16; });
    plot.curve("", {colour, 0.8, true}, [side](const CaseSummary& one) { return (one.*side).p84; });
  };
  draw("high-pass", &CaseSummary::highpass_hz, blue);
  draw("low-pass", &CaseSummary::lowpass_hz, orange);
  return plot.with_caption("Corners applied: the median, and the 16th and 84th percentiles.");
}

double usable_at(const CaseSummary& summary, double period_s) {
  const auto found = std::ranges::find(summary.periods_s, period_s);
  if (found == summary.periods_s.end()) return missing;
  return summary.usable_records.at(found - summary.periods_s.begin());
}

std::string usable_figure(const CaseAxis& x, std::span<const CaseSummary> cases) {
  const std::vector<double>& periods_s = cases.front().periods_s;
  if (periods_s.empty()) return "";
  std::vector<double> shown_s;
  for (const double wanted_s : {0.1, 1.0, 3.0, 5.0, 10.0}) {
    const double nearest_s = std::ranges::min(
        periods_s, {}, [wanted_s](double period_s) { return std::abs(period_s - wanted_s); });
    if (shown_s.empty() || nearest_s != shown_s.back()) shown_s.push_back(nearest_s);
  }
  CasePlot plot(x, count_axis("Usable records", most_records(cases)), cases);
  for (std::size_t i = 0; i < shown_s.size(); ++i) {
    plot.curve(fmt::format("{:g} s", shown_s[i]), {ordered_colour(i, shown_s.size())},
               [&](const CaseSummary& summary) { return usable_at(summary, shown_s[i]); });
  }
  return plot.with_caption("Records that are usable at a few chosen periods.");
}

}  // namespace

std::string sweep_figures(const store::SweepIndex& index, std::span<const CaseSummary> cases) {
  const CaseAxis x = case_axis(index);
  return wrap("div",
              kept_figure(x, cases) + swept_corner_figure(x, cases) + usable_figure(x, cases) +
                  usable_records_figure(cases, sweep_size),
              "columns two");
}

}  // namespace shakemill::html
