#include "host/report/plot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "host/report/html.hpp"

namespace shakemill::html {
namespace {

constexpr double left_margin = 56;
constexpr double right_margin = 12;
constexpr double top_margin = 6;
constexpr double labelled_bottom_margin = 36;
constexpr double bare_bottom_margin = 2;

std::string stroke(const Pen& pen) {
  return fmt::format(R"(stroke="{}" stroke-width="{}"{})", pen.colour, pen.width,
                     pen.dashed ? R"( stroke-dasharray="4 3")" : "");
}

/// Paths hold steps in whole tenths of a pixel: short, and rounding does not add up along them.
void append_tenths(std::string& data, long tenths) {
  data += tenths < 0 ? '-' : ' ';
  tenths = std::abs(tenths);
  if (tenths >= 10 || tenths == 0) data += std::to_string(tenths / 10);
  if (tenths % 10 != 0) data += {'.', static_cast<char>('0' + tenths % 10)};
}

}  // namespace

std::vector<Point> points_of(std::span<const double> x, std::span<const double> y) {
  std::vector<Point> points(std::min(x.size(), y.size()));
  for (std::size_t i = 0; i < points.size(); ++i) points[i] = {x[i], y[i]};
  return points;
}

std::string ordered_colour(std::size_t index, std::size_t count) {
  using Rgb = std::array<double, 3>;
  constexpr std::array stops{Rgb{17, 17, 17}, Rgb{0, 114, 178}, Rgb{0, 158, 115}, Rgb{230, 159, 0},
                             Rgb{213, 94, 0}};
  const double place = count <= stops.size() ? index : (stops.size() - 1.0) * index / (count - 1.0);
  const std::size_t below = std::min(static_cast<std::size_t>(place), stops.size() - 2);
  std::string colour = "#";
  for (std::size_t i = 0; i < 3; ++i) {
    const double level = std::lerp(stops[below][i], stops[below + 1][i], place - below);
    colour += fmt::format("{:02x}", std::lround(level));
  }
  return colour;
}

Size Plot::frame_of(Size size) {
  return {size.width - left_margin - right_margin,
          size.height - top_margin - labelled_bottom_margin};
}

Plot::Plot(Size size, Axis x, Axis y)
    : size_(size), frame_(frame_of(size)), x_(std::move(x)), y_(std::move(y)) {
  if (x_.label.empty()) size_.height -= labelled_bottom_margin - bare_bottom_margin;
}

Point Plot::pixel(Point point) const {
  return {frame_.width * x_.fraction(point.x), frame_.height * (1 - y_.fraction(point.y))};
}

std::string Plot::path_data(std::span<const Point> points, bool joined) const {
  const auto tenths = [](double pixels) { return std::lround(10 * std::clamp(pixels, -1e5, 1e5)); };
  std::string data;
  std::pair<long, long> last;
  bool drawing = false;
  for (const Point& point : points) {
    const Point at = pixel(point);
    if (!std::isfinite(at.x + at.y)) {
      drawing = false;
      continue;
    }
    const std::pair next{tenths(at.x), tenths(at.y)};
    if (drawing && next == last) continue;
    if (!drawing) data += 'm';
    append_tenths(data, next.first - last.first);
    append_tenths(data, next.second - last.second);
    if (!joined) data += "h0";
    drawing = joined;
    last = next;
  }
  return data;
}

void Plot::line(std::span<const Point> points, const Pen& pen) {
  if (points.size() == 1) return dots(points, {pen.colour, 5});
  const std::string data = path_data(points, true);
  if (!data.empty()) drawing_ += fmt::format(R"(<path {} d="{}"/>)", stroke(pen), data);
}

void Plot::dots(std::span<const Point> points, const Pen& pen) {
  drawing_ += fmt::format(R"(<path class=dots {} d="{}"/>)", stroke(pen), path_data(points, false));
}

void Plot::vertical(double x, const Pen& pen) { line({{{x, y_.low}, {x, y_.high}}}, pen); }

void Plot::horizontal(double y, const Pen& pen) { line({{{x_.low, y}, {x_.high, y}}}, pen); }

void Plot::area(std::span<const Point> outline, std::string_view colour, double opacity) {
  drawing_ += fmt::format(R"(<path fill="{}" opacity="{}" d="{}"/>)", colour, opacity,
                          path_data(outline, true));
}

void Plot::shade(double from, double to) {
  from = std::max(from, x_.low);
  to = std::min(to, x_.high);
  if (!(from < to)) return;
  area({{{from, y_.low}, {from, y_.high}, {to, y_.high}, {to, y_.low}}}, black, 0.09);
}

void Plot::label(Point at, std::string_view text, double turn_deg) {
  const Point place = pixel(at);
  drawing_ += fmt::format(
      R"svg(<text class=label dy=3 transform="translate({:.1f} {:.1f})rotate({:.0f})">{}</text>)svg",
      place.x, place.y, -turn_deg, escape(text));
}

void Plot::note(std::string_view text) {
  drawing_ += fmt::format("<text class=note x={} y=14>{}</text>", frame_.width - 7, escape(text));
}

void Plot::key(std::string_view text, const Pen& pen, bool dot) {
  legend_ +=
      fmt::format(R"(<span><svg width=15 height=10><path {} {}/></svg>{}</span> )", stroke(pen),
                  dot ? R"(class=dots d="M8 5h0")" : R"(d="M0 5h15")", escape(text));
}

std::string Plot::axes_markup() const {
  std::string ticks;
  std::string texts;
  for (const Tick& tick : x_.ticks) {
    const double x = frame_.width * x_.fraction(tick.value);
    const int length = tick.markup.empty() ? 2 : 4;
    ticks += fmt::format("M{0:.1f} 0v{1}M{0:.1f} {2}v-{1}", x, length, frame_.height);
    if (tick.markup.empty() || x_.label.empty()) continue;
    texts += fmt::format("<text x={:.1f} y={}>{}</text>", x, frame_.height + 14, tick.markup);
  }
  for (const Tick& tick : y_.ticks) {
    const double y = frame_.height * (1 - y_.fraction(tick.value));
    const int length = tick.markup.empty() ? 2 : 4;
    ticks += fmt::format("M0 {0:.1f}h{1}M{2} {0:.1f}h-{1}", y, length, frame_.width);
    if (tick.markup.empty()) continue;
    texts += fmt::format("<text class=end x=-4 y={:.1f}>{}</text>", y + 3.5, tick.markup);
  }
  return fmt::format(
      R"svg(<path class=frame d="M0 0H{0}V{1}H0z{2}"/>{3}<text class=axis x={4} y={5}>{6}</text>)svg"
      R"svg(<text class=axis transform="translate({7} {8})rotate(-90)">{9}</text>)svg",
      frame_.width, frame_.height, ticks, texts, frame_.width / 2, frame_.height + 29,
      escape(x_.label), 13 - left_margin, frame_.height / 2, escape(y_.label));
}

std::string Plot::markup() const {
  return fmt::format(
      R"({}<svg class=plot viewBox="{} {} {} {}"><svg width={} height={}>{}</svg>{}</svg>)"
      "\n",
      legend_.empty() ? "" : wrap("div", legend_, "legend"), -left_margin, -top_margin, size_.width,
      size_.height, frame_.width, frame_.height, drawing_, axes_markup());
}

}  // namespace shakemill::html
