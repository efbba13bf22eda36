#include "kernels/reference/correct.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace shakemill::kernels::reference {

using std::numbers::pi;

namespace {

/// The transfer's product, integrated `integrations` times, on the bins of the output grid.
Spectrum output_spectrum(const Spectrum& product, const RecordPlan& record, int integrations) {
  const double bin_hz = 1 / (record.input_dt_s * static_cast<double>(record.input_length));
  const std::size_t last = std::min(record.input_length, record.output_length) / 2;
  Spectrum spectrum(record.output_length / 2 + 1, 0.0);
  for (std::size_t k = integrations > 0 ? 1 : 0; k <= last; ++k) {
    spectrum[k] = product[k];
    for (int i = 0; i < integrations; ++i) {
      spectrum[k] /= std::complex<double>(0, 2 * pi * bin_hz * static_cast<double>(k));
    }
  }
  spectrum[0] = spectrum[0].real();
  spectrum[last] = spectrum[last].real() / (record.output_length > record.input_length ? 2 : 1);
  return spectrum;
}

std::vector<double> trapezoids(const std::vector<double>& series, Window window, double dt_s) {
  std::vector<double> integral(series.size(), 0.0);
  for (std::size_t i = window.first + 1; i < window.end(); ++i) {
    integral[i] = integral[i - 1] + dt_s * (series[i - 1] + series[i]) / 2;
  }
  return integral;
}

std::vector<double> only_within(std::vector<double> series, Window window) {
  for (std::size_t i = 0; i < series.size(); ++i) {
    if (i < window.first || i >= window.end()) series[i] = 0;
  }
  return series;
}

double largest(const std::vector<double>& series) {
  double peak = 0;
  for (const double value : series) peak = std::max(peak, std::abs(value));
  return peak;
}

/// Least squares, by projecting on powers of time that Gram-Schmidt has made orthonormal.
std::vector<double> fitted_polynomial(const std::vector<double>& series, int degree) {
  const std::size_t count = series.size();
  const auto dot = [](const std::vector<double>& a, const std::vector<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  std::vector<double> fit(count, 0.0);
  std::vector<std::vector<double>> basis;
  for (int power = 0; power <= degree; ++power) {
    std::vector<double> next(count);
    for (std::size_t i = 0; i < count; ++i) {
      next[i] = std::pow(2 * static_cast<double>(i) / static_cast<double>(count - 1) - 1, power);
    }
    for (const auto& earlier : basis) {
      const double overlap = dot(next, earlier);
      for (std::size_t i = 0; i < count; ++i) next[i] -= overlap * earlier[i];
    }
    const double norm = std::sqrt(dot(next, next));
    for (double& value : next) value /= norm;
    const double coefficient = dot(series, next);
    for (std::size_t i = 0; i < count; ++i) fit[i] += coefficient * next[i];
    basis.push_back(std::move(next));
  }
  return fit;
}

}  // namespace

Corrected correct(std::span<const Trace> traces, const RecordPlan& record,
                  const ChannelPlan& channel) {
  Corrected result;
  result.acc = lay_out(traces, channel.segment, channel.position, record.input_length);
  Spectrum product = transform(result.acc);
  const auto series_of = [&](int integrations) {
    return only_within(
        transform_back(output_spectrum(product, record, integrations), record.output_length,
                       1 / static_cast<double>(record.input_length)),
        channel.series);
  };
  if (channel.transfer) {
    const double bin_hz = 1 / (record.input_dt_s * static_cast<double>(record.input_length));
    for (std::size_t k = 0; k < product.size(); ++k) {
      product[k] *= transfer_at(*channel.transfer, bin_hz * static_cast<double>(k));
    }
    result.acc = series_of(0);
  }
  result.spectrum = output_spectrum(product, record, 0);

  const auto given = [&](std::size_t trace) {
    return lay_out(traces, {.trace = trace, .window = {0, channel.series.count}},
                   channel.series.first, record.output_length);
  };
  switch (channel.integration) {
    case Integration::fourier:
      result.vel = series_of(1);
      result.dis = series_of(2);
      break;
    case Integration::trapezoid:
      result.vel = trapezoids(result.acc, channel.series, record.output_dt_s);
      result.dis = trapezoids(result.vel, channel.series, record.output_dt_s);
      break;
    case Integration::given:
      result.vel = given(channel.velocity_trace);
      result.dis = given(channel.displacement_trace);
      break;
  }
  return result;
}

std::vector<double> oscillator_input(const Corrected& corrected, const RecordPlan& record,
                                     const ChannelPlan& channel, std::size_t substeps) {
  const std::size_t first = channel.response.first * substeps;
  std::vector<double> input((channel.response.count - 1) * substeps + 1);
  const auto at = [](const std::vector<double>& series, std::size_t i) {
    return i < series.size() ? series[i] : 0.0;
  };

  if (!record.bank->band_limited) {
    for (std::size_t i = 0; i < input.size(); ++i) {
      const std::size_t sample = (first + i) / substeps;
      const double along = static_cast<double>(i % substeps) / static_cast<double>(substeps);
      input[i] = (1 - along) * at(corrected.acc, sample) + along * at(corrected.acc, sample + 1);
    }
    return input;
  }

  const std::size_t length = record.output_length * substeps;
  Spectrum spectrum = corrected.spectrum;
  for (std::size_t k = 1; k < spectrum.size(); ++k) {
    const double angle = pi * static_cast<double>(k) / static_cast<double>(length);
    spectrum[k] /= std::pow(std::sin(angle) / angle, 2);
  }
  if (substeps > 1) spectrum.back() /= 2;
  const auto fine =
      only_within(transform_back(spectrum, length, 1 / static_cast<double>(record.input_length)),
                  {channel.series.first * substeps, channel.series.count * substeps});
  for (std::size_t i = 0; i < input.size(); ++i) input[i] = at(fine, first + i);
  return input;
}

std::vector<double> drift_ratios(std::span<const Trace> traces, const DriftPlan& plan) {
  const Spectrum acceleration = transform(lay_out(traces, plan.segment, 0, plan.length));
  std::vector<double> ratios;
  for (const Edge& trial : plan.trials) {
    Spectrum spectrum(plan.short_length / 2, 0.0);
    for (std::size_t k = 1; k < spectrum.size(); ++k) {
      const double frequency_hz =
          static_cast<double>(k) / (plan.dt_s * static_cast<double>(plan.length));
      spectrum[k] = -acceleration[k] * edge_gain(trial, true, frequency_hz, 0) /
                    std::pow(2 * pi * frequency_hz, 2);
    }
    auto displacement =
        transform_back(spectrum, plan.short_length, 1 / static_cast<double>(plan.length));
    displacement.resize(plan.fitted);
    const double peak = largest(displacement);
    ratios.push_back(peak > 0 ? largest(fitted_polynomial(displacement, drift_degree)) / peak : 0);
    if (ratios.back() <= plan.limit) break;
  }
  return ratios;
}

}  // namespace shakemill::kernels::reference
