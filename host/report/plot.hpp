#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "host/report/axis.hpp"

namespace shakemill::html {

struct Point {
  double x;
  double y;
};

/// Pairs the values in order, as far as both lists go.
std::vector<Point> points_of(std::span<const double> x, std::span<const double> y);

// After Okabe and Ito: told apart also by readers who confuse red and green.
inline constexpr std::string_view black = "#111";
inline constexpr std::string_view grey = "#8c8c8c";
inline constexpr std::string_view blue = "#0072b2";
inline constexpr std::string_view green = "#009e73";
inline constexpr std::string_view orange = "#e69f00";
inline constexpr std::string_view red = "#d55e00";

/// One of `count` colours in a sequence, from dark to light.
std::string ordered_colour(std::size_t index, std::size_t count);

struct Pen {
  std::string_view colour = black;
  double width = 1.2;  ///< Of a line, or across a dot.
  bool dashed = false;
};

/// Pixels, margins included.
struct Size {
  double width;
  double height;
};

/// One framed pair of axes, as inline SVG. Positions are in the axes' units. Whatever is drawn is
/// clipped to the frame, and a line breaks at a point that has no place on the axes.
class Plot {
 public:
  /// An x axis without a label gets no numbers either, for stacking on a plot that has them.
  Plot(Size size, Axis x, Axis y);

  /// Pixels inside the frame of a plot with a labelled x axis.
  static Size frame_of(Size size);

  void line(std::span<const Point> points, const Pen& pen);
  void dots(std::span<const Point> points, const Pen& pen);
  void vertical(double x, const Pen& pen);
  void horizontal(double y, const Pen& pen);
  void area(std::span<const Point> outline, std::string_view colour, double opacity);
  /// Greys the plot between two x values, of which the second may be infinite.
  void shade(double from, double to);
  /// Small text centred on a point, turned anticlockwise.
  void label(Point at, std::string_view text, double turn_deg);
  /// Text in the upper right corner.
  void note(std::string_view text);
  /// Adds a line or a dot to the legend above the frame.
  void key(std::string_view text, const Pen& pen, bool dot = false);

  [[nodiscard]] std::string markup() const;

 private:
  [[nodiscard]] Point pixel(Point point) const;
  [[nodiscard]] std::string path_data(std::span<const Point> points, bool joined) const;
  [[nodiscard]] std::string axes_markup() const;

  Size size_;
  Size frame_;
  Axis x_;
  Axis y_;
  std::string drawing_;
  std::string legend_;
};

}  // namespace shakemill::html
