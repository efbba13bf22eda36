#include "host/schemes/filters.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace shakemill::schemes {
namespace {

using std::numbers::pi;

/// A normal distribution holds all but 0.1 % on each side within this many deviations, in total.
constexpr double deviations_per_ramp = 6.18;

/// An even operator from its centre and one side, scaled to sum to 1.
Values from_one_side(const Values& side) {
  Values weights = extend(side, side.size() - 1, 0, Ends::mirrored);
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= sum;
  return weights;
}

/// Designing costs more than filtering, and a run asks for the same few filters again and again.
template <class Design>
const Values& remembered(Ramp ramp, std::size_t reach, Design design) {
  struct Entry {
    Ramp ramp;
    std::size_t reach;
    Values weights;
  };
  thread_local std::vector<Entry> entries;  // One list for each caller's `Design` type.
  for (const Entry& entry : entries) {
    if (entry.ramp.flat == ramp.flat && entry.ramp.zero == ramp.zero && entry.reach == reach) {
      return entry.weights;
    }
  }
  if (entries.size() == 8) entries.erase(entries.begin());
  entries.push_back({ramp, reach, design()});
  return entries.back().weights;
}

/// The taper gives way to the pass band, and that to its lowest part, where the motion is and where
/// a soft transducer magnifies any error in the second derivative. A still heavier pass band would
/// bend the taper, where the correction amplifies digitising noise tenfold, and so move peaks.
double fit_weight(Ramp ramp, double frequency) {
  if (frequency >= ramp.zero) return 0.1;
  if (frequency > ramp.flat + ramp.width() / 70) return 1;
  const double lowness = std::max(1 - 2 * frequency / ramp.flat, 0.0);
  return 1e3 * (1 + 100 * lowness * lowness);
}

/// Fits sum(c[n] * basis(2 pi n f)), n from `first` to `reach`, to gain(f) * (2 pi f)^power.
template <class Basis>
Values fit_response(Ramp ramp, std::size_t first, std::size_t reach, int power, Basis basis) {
  const std::size_t terms = reach + 1 - first;
  const std::size_t points = 16 * reach;
  Values matrix(terms * terms);
  Values right(terms);
  Values row(terms);
  for (std::size_t point = 0; point < points; ++point) {
    const double frequency = 0.5 * (static_cast<double>(point) + 0.5) / static_cast<double>(points);
    const double weight = fit_weight(ramp, frequency);
    const double target = cosine_gain(ramp, frequency) * std::pow(2 * pi * frequency, power);
    for (std::size_t n = 0; n < terms; ++n) {
      row[n] = basis(2 * pi * frequency * static_cast<double>(n + first));
    }
    for (std::size_t n = 0; n < terms; ++n) {
      right[n] += weight * row[n] * target;
      for (std::size_t m = 0; m < terms; ++m) matrix[n * terms + m] += weight * row[n] * row[m];
    }
  }
  return solve(std::move(matrix), std::move(right));
}

/// Lays the coefficients of a fit out as weights: `later` and `earlier` of each on the two sides.
Values lay_out(const Values& coefficients, std::size_t reach, double later, double earlier) {
  Values weights(2 * reach + 1);
  const std::size_t first = reach + 1 - coefficients.size();
  for (std::size_t n = first; n <= reach; ++n) {
    weights[reach + n] += later * coefficients[n - first];
    weights[reach - n] += earlier * coefficients[n - first];
  }
  return weights;
}

/// y = gain * (x + b1 x' + b2 x'') - a1 y' - a2 y'', where a prime is a delay of one sample.
struct Section {
  double gain, b1, b2, a1, a2;
};

template <class Iterator>
void run_section(Iterator first, const Iterator& last, const Section& section) {
  double state1 = 0;
  double state2 = 0;
  for (; first != last; ++first) {
    // The tiny offset keeps a response that dies out through zeros clear of slow denormals.
    const double in = section.gain * *first;
    const double out = (in + 1e-200) + state1;
    state1 = (section.b1 * in + state2) - section.a1 * out;
    state2 = section.b2 * in - section.a2 * out;
    *first = out;
  }
}

std::vector<Section> butterworth_sections(double corner, int order) {
  const double k = std::tan(pi * corner);  // The bilinear transform, pre-warped.
  std::vector<Section> sections;
  if (order % 2 == 1) sections.push_back({1 / (1 + k), -1, 0, (k - 1) / (1 + k), 0});
  for (int pair = 0; pair < order / 2; ++pair) {
    const double damping = 2 * std::sin(pi * (2 * pair + 1) / (2 * order));
    const double gain = 1 / (1 + damping * k + k * k);
    sections.push_back({gain, -2, 1, 2 * (k * k - 1) * gain, (1 - damping * k + k * k) * gain});
  }
  return sections;
}

}  // namespace

Values ormsby_weights(Ramp ramp, std::size_t series_length) {
  const double terms = std::min(std::ceil(1 / ramp.width() - 1e-6), double(series_length));
  const auto reach = static_cast<std::size_t>(std::max(terms, 1.0)) - 1;
  return remembered(ramp, reach, [&] {
    Values side{ramp.flat + ramp.zero};
    for (std::size_t i = 1; i <= reach; ++i) {
      const double angle = pi * static_cast<double>(i);
      side.push_back((std::cos(2 * angle * ramp.flat) - std::cos(2 * angle * ramp.zero)) /
                     (2 * ramp.width() * angle * angle));
    }
    return from_one_side(side);
  });
}

double cosine_gain(Ramp ramp, double frequency) {
  if (frequency <= ramp.flat) return 1;
  if (frequency >= ramp.zero) return 0;
  return 0.5 + 0.5 * std::cos(pi * (frequency - ramp.flat) / ramp.width());
}

double ripple_free_gain(Ramp ramp, double frequency) {
  const double deviations =
      (frequency - 0.5 * (ramp.flat + ramp.zero)) * deviations_per_ramp / ramp.width();
  return deviations < -8 ? 1 : 0.5 * std::erfc(deviations / std::numbers::sqrt2);
}

Values ripple_free_weights(Ramp ramp) {
  const double deviation = deviations_per_ramp / (2 * pi * ramp.width());
  const std::size_t reach = checked_length(std::ceil(4.5 * deviation));  // Leaves under 1e-6.
  return remembered(ramp, reach, [&] {
    const double twice_middle = ramp.flat + ramp.zero;
    Values side{twice_middle};
    for (std::size_t i = 1; i <= reach; ++i) {
      const auto n = static_cast<double>(i);
      side.push_back(std::sin(pi * n * twice_middle) / (pi * n) *
                     std::exp(-0.5 * n * n / (deviation * deviation)));
    }
    return from_one_side(side);
  });
}

double operator_reach(Ramp ramp) { return std::ceil(2.5 / ramp.width() - 1e-6); }

Operators design_operators(Ramp ramp) {
  const auto reach = static_cast<std::size_t>(operator_reach(ramp));
  const auto cosine = [](double angle) { return std::cos(angle); };
  const auto sine = [](double angle) { return std::sin(angle); };
  const auto smooth = [&] {
    return lay_out(fit_response(ramp, 0, reach, 0, cosine), reach, .5, .5);
  };
  const auto slope = [&] { return lay_out(fit_response(ramp, 1, reach, 1, sine), reach, .5, -.5); };
  const auto curvature = [&] {
    return lay_out(fit_response(ramp, 0, reach, 2, cosine), reach, -.5, -.5);
  };
  return {remembered(ramp, reach, smooth), remembered(ramp, reach, slope),
          remembered(ramp, reach, curvature)};
}

void highpass_both_ways(Values& values, double corner, int order) {
  const std::vector<Section> sections = butterworth_sections(corner, order);
  for (const Section& section : sections) run_section(values.begin(), values.end(), section);
  for (const Section& section : sections) run_section(values.rbegin(), values.rend(), section);
}

Values ormsby_long_periods(std::span<const double> coarse, std::size_t stride, std::size_t size,
                           Ramp ramp, Ends ends) {
  const Values weights = ormsby_weights(ramp.times(static_cast<double>(stride)), coarse.size());
  // One more point, for the samples after the last one that was kept.
  const Values smooth = convolve(coarse, weights, ends, 1, coarse.size() + 1);
  return interpolate_even(smooth, 1 / static_cast<double>(stride), size);
}

Values multirate_long_periods(std::span<const double> values, Ramp ramp) {
  const std::size_t stride = checked_length(std::floor(1 / (16 * ramp.zero)));
  if (stride < 2) {
    return convolve(values, ripple_free_weights(ramp), Ends::mirrored, 1, values.size());
  }
  // Only the lowest sixteenth of the coarse rate matters, so one short filter with a wide ramp
  // both guards against aliases and interpolates. It is within 1e-5 of 1 over that band.
  const auto factor = static_cast<double>(stride);
  const Values guard = ripple_free_weights(Ramp{0.2, 0.8}.times(1 / factor));
  const Values narrow = ripple_free_weights(ramp.times(factor));
  const std::size_t reach = guard.size() / 2;
  const std::size_t lead =
      decimated_size(reach, stride);  // Coarse points that reach into the record.
  const std::size_t count = decimated_size(values.size(), stride) + 2 * lead;
  const std::size_t coarse_margin = lead + narrow.size() / 2;
  const std::size_t margin = checked_length(factor * static_cast<double>(coarse_margin)) + reach;

  const Values coarse = weighted_sums(extend(values, margin, margin + stride, Ends::mirrored),
                                      guard, stride, count + narrow.size() - 1);
  const Values smooth = weighted_sums(coarse, narrow, 1, count);
  Values spread(count * stride + guard.size());
  for (std::size_t i = 0; i < count; ++i) {
    const double height = factor * smooth[i];
    for (std::size_t k = 0; k < guard.size(); ++k) spread[i * stride + k] += height * guard[k];
  }
  const auto first = spread.begin() + (lead * stride + reach);
  return {first, first + values.size()};
}

}  // namespace shakemill::schemes
