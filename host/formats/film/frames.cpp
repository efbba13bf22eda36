// Joining separately digitised frames by their overlap.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/formats/film/curve.hpp"
#include "host/support/interpolate.hpp"
#include "shakemill/error.hpp"

namespace shakemill::formats::film {
namespace {

constexpr double least_overlap_cm = 0.5;
constexpr double most_search_steps = 3000;

struct Fit {
  /// Variance of the difference over the sum of the variances: 0 for equal curves, about 1 for
  /// unrelated ones.
  double misfit = HUGE_VAL;
  Shift shift;
};

class FitSums {
 public:
  /// Each pair of curves has its own mean, since traces lie side by side on the film.
  void add(std::span<const double> earlier, std::span<const double> later) {
    double sum_a = 0;
    double sum_b = 0;
    double squares = 0;
    double products = 0;
    for (std::size_t i = 0; i < earlier.size(); ++i) {
      const double a = earlier[i] - earlier[0];
      const double b = later[i] - later[0];
      sum_a += a;
      sum_b += b;
      squares += a * a + b * b;
      products += a * b;
    }
    const auto count = static_cast<double>(earlier.size());
    variance_ += squares - (sum_a * sum_a + sum_b * sum_b) / count;
    covariance_ += products - sum_a * sum_b / count;
    rise_ += (sum_a - sum_b) / count + earlier[0] - later[0];
    ++pairs_;
  }

  [[nodiscard]] Fit fit(double shift_cm, std::size_t pairs_needed) const {
    if (pairs_ < pairs_needed || !(variance_ > 0)) return {};
    return {1 - 2 * covariance_ / variance_, {shift_cm, rise_ / static_cast<double>(pairs_)}};
  }

 private:
  double variance_ = 0;
  double covariance_ = 0;
  double rise_ = 0;
  std::size_t pairs_ = 0;
};

std::vector<double> even_places(double first_cm, double last_cm, double step_cm) {
  std::vector<double> places;
  for (int i = 0; first_cm + i * step_cm <= last_cm; ++i) places.push_back(first_cm + i * step_cm);
  return places;
}

class OverlapSearch {
 public:
  OverlapSearch(std::span<const Frames* const> traces, std::size_t frame) {
    for (const Frames* trace : traces) {
      earlier_.push_back(&trace->at(frame));
      later_.push_back(&trace->at(frame + 1));
      for (const Curve* curve : {earlier_.back(), later_.back()}) {
        step_cm_ = std::max(step_cm_, (curve->x.back() - curve->x.front()) / most_search_steps);
      }
    }
  }

  /// The fit at every whole step by which the later frame could start inside the earlier.
  [[nodiscard]] std::vector<Fit> scan() const {
    const double origin_cm = earlier_[0]->x.front() - later_[0]->x.front();
    const auto steps =
        static_cast<std::size_t>((earlier_[0]->x.back() - earlier_[0]->x.front()) / step_cm_);
    std::vector<FitSums> sums(steps);
    for (std::size_t trace = 0; trace < earlier_.size(); ++trace) {
      const Curve& a = *earlier_[trace];
      const Curve& b = *later_[trace];
      const auto head = interpolate(b.x, b.y, even_places(b.x.front(), b.x.back(), step_cm_));
      const double first_cm = b.x.front() + origin_cm;
      if (a.x.back() - first_cm > 2 * most_search_steps * step_cm_) return {};  // Unrelated frames.
      const auto tail = interpolate(a.x, a.y, even_places(first_cm, a.x.back(), step_cm_));
      for (std::size_t step = 0; step < std::min(steps, tail.size()); ++step) {
        const std::size_t count = std::min(tail.size() - step, head.size());
        if (static_cast<double>(count) * step_cm_ < least_overlap_cm || count < 8) break;
        sums[step].add(std::span(tail).subspan(step, count), head);
      }
    }
    std::vector<Fit> fits;
    fits.reserve(steps);
    for (std::size_t step = 0; step < steps; ++step) {
      fits.push_back(
          sums[step].fit(origin_cm + static_cast<double>(step) * step_cm_, earlier_.size()));
    }
    return fits;
  }

  /// The best fit within a step of this one, to a thousandth of a step.
  [[nodiscard]] Fit refined(Fit best) const {
    for (int halving = 1; halving <= 10; ++halving) {
      const double centre_cm = best.shift.x_cm;
      for (const double side : {-1.0, 1.0}) {
        const Fit trial = fit_at(centre_cm + side * std::ldexp(step_cm_, -halving));
        if (trial.misfit < best.misfit) best = trial;
      }
    }
    return best;
  }

 private:
  [[nodiscard]] Fit fit_at(double shift_cm) const {
    FitSums sums;
    for (std::size_t trace = 0; trace < earlier_.size(); ++trace) {
      const Curve& a = *earlier_[trace];
      const Curve& b = *later_[trace];
      auto places = even_places(b.x.front(), std::min(b.x.back(), a.x.back() - shift_cm), step_cm_);
      if (places.empty()) return {};
      const auto head = interpolate(b.x, b.y, places);
      for (double& place : places) place += shift_cm;
      sums.add(interpolate(a.x, a.y, places), head);
    }
    return sums.fit(shift_cm, earlier_.size());
  }

  std::vector<const Curve*> earlier_;
  std::vector<const Curve*> later_;
  double step_cm_ = 0.004;  // A scanner's pixel.
};

/// The few best places where the misfit has a minimum, best first.
std::vector<Fit> best_fits(const OverlapSearch& search) {
  const std::vector<Fit> scan = search.scan();
  std::vector<Fit> fits;
  for (std::size_t i = 1; i + 1 < scan.size(); ++i) {
    if (scan[i].misfit <= scan[i - 1].misfit && scan[i].misfit < scan[i + 1].misfit &&
        std::isfinite(scan[i + 1].misfit)) {
      fits.push_back(scan[i]);
    }
  }
  std::ranges::sort(fits, {}, &Fit::misfit);
  fits.resize(std::min<std::size_t>(fits.size(), 8));
  for (Fit& fit : fits) fit = search.refined(fit);
  std::ranges::sort(fits, {}, &Fit::misfit);
  return fits;
}

}  // namespace

Shift find_shift(std::span<const Frames* const> traces, std::size_t frame) {
  const std::vector<Fit> fits = best_fits(OverlapSearch(traces, frame));
  const auto refuse = [frame](std::string_view why) {
    return Error(fmt::format("frames {} and {} {}. Give the film's frame_shifts.", frame + 1,
                             frame + 2, why));
  };
  if (fits.empty() || fits[0].misfit > 0.1) {
    throw refuse(fmt::format("show no overlap of {} cm or more", least_overlap_cm));
  }
  for (const Fit& other : fits) {
    if (std::abs(other.shift.x_cm - fits[0].shift.x_cm) > 0.02 &&
        other.misfit < 4 * fits[0].misfit + 1e-3) {
      throw refuse("fit together in more than one place");
    }
  }
  return fits[0].shift;
}

Curve join_frames(const Frames& frames, std::span<const Placement> placements) {
  Curve joined;
  for (std::size_t frame = 0; frame < frames.size(); ++frame) {
    const Curve& part = frames[frame];
    const auto [shift, from_cm] = placements[frame];
    const double to_cm = frame + 1 < frames.size() ? placements[frame + 1].from_x_cm : HUGE_VAL;
    for (std::size_t i = 0; i < part.x.size(); ++i) {
      const double x_cm = part.x[i] + shift.x_cm;
      if (x_cm >= from_cm && x_cm < to_cm) joined.add(x_cm, part.y[i] + shift.y_cm);
    }
    joined.flags.insert(part.flags.begin(), part.flags.end());
  }
  if (joined.x.size() < 2) throw Error("under two points remain once the frames are joined.");
  return joined;
}

Curve join_marks(const Frames& frames, std::span<const Placement> placements) {
  constexpr double same_mark_cm = 0.05;
  Curve joined;
  for (std::size_t frame = 0; frame < frames.size(); ++frame) {
    const double from_cm = joined.x.empty() ? -HUGE_VAL : joined.x.back() + same_mark_cm;
    for (const double x_cm : frames[frame].x) {
      const double shifted_cm = x_cm + placements[frame].shift.x_cm;
      if (shifted_cm > from_cm) joined.add(shifted_cm, 0);
    }
    joined.flags.insert(frames[frame].flags.begin(), frames[frame].flags.end());
  }
  return joined;
}

}  // namespace shakemill::formats::film
