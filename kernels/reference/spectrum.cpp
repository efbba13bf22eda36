#include "kernels/reference/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "kernels/fftw.hpp"

namespace shakemill::kernels::reference {

using std::numbers::pi;

namespace {

double half_cosine(std::size_t index, std::size_t length) {
  if (index >= length) return 1;
  return (1 - std::cos(pi * static_cast<double>(index) / static_cast<double>(length))) / 2;
}

double over_corner(const Edge& edge, double frequency_hz, double warp_dt_s) {
  if (warp_dt_s == 0) return frequency_hz / edge.pass_hz;
  return std::tan(pi * frequency_hz * warp_dt_s) / std::tan(pi * edge.pass_hz * warp_dt_s);
}

/// The product over the prototype's poles, which lie on the left half of the unit circle.
std::complex<double> causal_edge(const Edge& edge, bool highpass, double frequency_hz,
                                 double warp_dt_s) {
  if (edge.shape != Edge::Shape::butterworth)
    return edge_gain(edge, highpass, frequency_hz, warp_dt_s);
  if (highpass && frequency_hz == 0) return 0;
  std::complex<double> s(0, over_corner(edge, frequency_hz, warp_dt_s));
  if (highpass) s = 1.0 / s;
  std::complex<double> response = 1;
  for (int pass = 0; pass < edge.passes; ++pass) {
    for (int k = 1; k <= edge.order; ++k) {
      response /= s - std::polar(1.0, pi * (2 * k + edge.order - 1) / (2 * edge.order));
    }
  }
  return response;
}

std::complex<double> sensor_response(const Transfer& transfer, double frequency_hz) {
  const std::complex<double> s(0, 2 * pi * frequency_hz);
  std::complex<double> response = transfer.gain;
  for (const auto& zero : transfer.zeros_rad_s) response *= s - zero;
  for (const auto& pole : transfer.poles_rad_s) response /= s - pole;
  if (std::abs(response) >= transfer.water_level) return response;
  return std::polar(transfer.water_level, std::abs(response) == 0 ? 0 : std::arg(response));
}

}  // namespace

std::vector<double> lay_out(std::span<const Trace> traces, const Segment& segment,
                            std::size_t position, std::size_t length) {
  std::vector<double> series(length, 0.0);
  const std::size_t count = segment.window.count;
  for (std::size_t i = 0; i < count; ++i) {
    const double sample = traces[segment.trace].samples[segment.window.first + i];
    const double line = segment.intercept + segment.slope * static_cast<double>(i);
    series[position + i] = (sample - line) * half_cosine(i, segment.taper_front) *
                           half_cosine(count - 1 - i, segment.taper_back);
  }
  return series;
}

Spectrum transform(const std::vector<double>& series) {
  const AlignedVector<double> in(series.begin(), series.end());
  AlignedVector<std::complex<double>> out(series.size() / 2 + 1);
  forward_fft(in, out.data());
  return {out.begin(), out.end()};
}

std::vector<double> transform_back(const Spectrum& spectrum, std::size_t length, double scale) {
  AlignedVector<std::complex<double>> in(length / 2 + 1, 0.0);
  std::copy_n(spectrum.begin(), std::min(spectrum.size(), in.size()), in.begin());
  AlignedVector<double> out(length);
  inverse_fft(in.data(), out);
  std::vector<double> series(out.begin(), out.end());
  for (double& value : series) value *= scale;
  return series;
}

double edge_gain(const Edge& edge, bool highpass, double frequency_hz, double warp_dt_s) {
  if (edge.shape == Edge::Shape::none) return 1;
  if (edge.shape == Edge::Shape::butterworth) {
    const double ratio = over_corner(edge, frequency_hz, warp_dt_s);
    return std::pow(1 + std::pow(ratio, highpass ? -2 * edge.order : 2 * edge.order),
                    -edge.passes / 2.0);
  }
  const double along =
      std::clamp((frequency_hz - edge.stop_hz) / (edge.pass_hz - edge.stop_hz), 0.0, 1.0);
  return edge.shape == Edge::Shape::ormsby ? along : (1 - std::cos(pi * along)) / 2;
}

std::complex<double> transfer_at(const Transfer& transfer, double frequency_hz) {
  std::complex<double> factor = std::polar(1.0, -2 * pi * frequency_hz * transfer.delay_s);
  for (const bool highpass : {true, false}) {
    const Edge& edge = highpass ? transfer.highpass : transfer.lowpass;
    factor *= transfer.causal ? causal_edge(edge, highpass, frequency_hz, transfer.warp_dt_s)
                              : edge_gain(edge, highpass, frequency_hz, transfer.warp_dt_s);
  }
  if (transfer.pendulum_hz > 0) {
    const double ratio = frequency_hz / transfer.pendulum_hz;
    factor *= std::complex<double>(1 - ratio * ratio, 2 * transfer.pendulum_damping * ratio);
  }
  if (!transfer.poles_rad_s.empty()) factor /= sensor_response(transfer, frequency_hz);
  return factor;
}

std::vector<double> smooth(const std::vector<double>& amplitudes, const Smoothing& smoothing) {
  std::vector<double> smoothed;
  for (const auto& band : smoothing.bands) {
    double weighted = 0;
    double total = 0;
    for (std::size_t k = band.bins.first; k < band.bins.end(); ++k) {
      const double x = smoothing.bandwidth * std::log10(static_cast<double>(k) / band.centre_bin);
      const double weight = x == 0 ? 1 : std::pow(std::sin(x) / x, 4);
      weighted += weight * amplitudes[k];
      total += weight;
    }
    smoothed.push_back(total > 0 ? weighted / total : std::numeric_limits<double>::quiet_NaN());
  }
  return smoothed;
}

}  // namespace shakemill::kernels::reference
