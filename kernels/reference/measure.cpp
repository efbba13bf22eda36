#include "kernels/reference/measure.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

namespace shakemill::kernels::reference {

using std::numbers::pi;

namespace {

void raise_peak(Peak& peak, double value, std::size_t position) {
  if (std::abs(value) > peak.value) peak = {std::abs(value), static_cast<double>(position)};
}

Peak peak_within(const std::vector<double>& series, Window window) {
  Peak peak{0, static_cast<double>(window.first)};
  for (std::size_t i = window.first; i < window.end(); ++i) raise_peak(peak, series[i], i);
  return peak;
}

/// The running integral of f(acceleration) over the window.
template <typename Function>
std::vector<double> running_integral(const std::vector<double>& acc, Window window, double dt_s,
                                     Function f) {
  std::vector<double> integral{0};
  for (std::size_t i = window.first + 1; i < window.end(); ++i) {
    integral.push_back(integral.back() + dt_s * (f(acc[i - 1]) + f(acc[i])) / 2);
  }
  return integral;
}

double position_reaching(const std::vector<double>& husid, double fraction) {
  const double level = fraction * husid.back();
  for (std::size_t i = 1; i < husid.size() && level > 0; ++i) {
    if (husid[i] >= level)
      return static_cast<double>(i) - (husid[i] - level) / (husid[i] - husid[i - 1]);
  }
  return std::numeric_limits<double>::quiet_NaN();
}

/// Calls visit(step, u, v, total acceleration) after every step.
template <typename Visit>
void for_each_step(const std::vector<double>& input, double step_s, const Oscillator& oscillator,
                   Visit visit) {
  // Nigam and Jennings (1969). P and Q cancel badly at long periods, hence the long double.
  const long double h = step_s;
  const long double zeta = oscillator.damping;
  const long double omega = 2 * pi / oscillator.period_s;
  const long double omega_d = omega * std::sqrt(1 - zeta * zeta);
  const long double s = std::exp(-zeta * omega * h) * std::sin(omega_d * h) / omega_d;
  const long double c = std::exp(-zeta * omega * h) * std::cos(omega_d * h);
  const long double p = (1 - c - zeta * omega * s) / (omega * omega);
  const long double q = (h - s - 2 * zeta * omega * p) / (omega * omega * h);
  const auto a11 = static_cast<double>(c + zeta * omega * s);
  const auto a12 = static_cast<double>(s);
  const auto a21 = static_cast<double>(-omega * omega * s);
  const auto a22 = static_cast<double>(c - zeta * omega * s);
  const auto b11 = static_cast<double>(q - p);
  const auto b12 = static_cast<double>(-q);
  const auto b21 = static_cast<double>(p / h - s);
  const auto b22 = static_cast<double>(-p / h);
  const auto stiffness = static_cast<double>(omega * omega);
  const auto viscosity = static_cast<double>(2 * zeta * omega);

  double u = 0;
  double v = 0;
  for (std::size_t i = 1; i < input.size(); ++i) {
    const double next_u = a11 * u + a12 * v + b11 * input[i - 1] + b12 * input[i];
    v = a21 * u + a22 * v + b21 * input[i - 1] + b22 * input[i];
    u = next_u;
    visit(i, u, v, viscosity * v + stiffness * u);
  }
}

}  // namespace

ChannelMotion measure_series(const Corrected& corrected, const ChannelPlan& channel, double dt_s) {
  const Window window = channel.series;
  const std::vector<double>& acc = corrected.acc;
  ChannelMotion motion;
  motion.acc_cm_s2 = peak_within(acc, window);
  motion.vel_cm_s = peak_within(corrected.vel, window);
  motion.dis_cm = peak_within(corrected.dis, window);
  motion.tail_vel_cm_s = peak_within(corrected.vel, channel.tail).value;
  motion.tail_dis_cm = peak_within(corrected.dis, channel.tail).value;

  const auto husid = running_integral(acc, window, dt_s, [](double a) { return a * a; });
  motion.acc_squared_cm2_s3 = husid.back();
  for (std::size_t i = 0; i < husid_fractions.size(); ++i) {
    motion.husid_positions[i] =
        static_cast<double>(window.first) + position_reaching(husid, husid_fractions[i]);
  }
  motion.cav_cm_s =
      running_integral(acc, window, dt_s, [](double a) { return std::abs(a); }).back();
  motion.cav5_cm_s = running_integral(acc, window, dt_s, [](double a) {
                       return std::abs(a) < cav5_threshold_cm_s2 ? 0 : std::abs(a);
                     }).back();

  std::vector<std::size_t> strong;
  for (std::size_t i = window.first; i < window.end(); ++i) {
    if (std::abs(acc[i]) > bracket_threshold_cm_s2) strong.push_back(i);
  }
  if (!strong.empty()) motion.bracketed_samples = strong.back() - strong.front();
  return motion;
}

OscillatorPeaks oscillate(const std::vector<double>& input, double step_s,
                          const Oscillator& oscillator, std::vector<double>* displacement) {
  if (displacement != nullptr) displacement->assign(input.size(), 0.0);
  OscillatorPeaks peaks;
  for_each_step(input, step_s, oscillator, [&](std::size_t i, double u, double v, double total) {
    raise_peak(peaks.sd_cm, u, i);
    raise_peak(peaks.sv_cm_s, v, i);
    raise_peak(peaks.sa_cm_s2, total, i);
    if (displacement != nullptr) (*displacement)[i] = u;
  });
  return peaks;
}

OscillatorPeaks final_response(const std::vector<double>& input, double step_s,
                               const Oscillator& oscillator) {
  OscillatorPeaks last;
  for_each_step(input, step_s, oscillator,
                [&](std::size_t /*i*/, double u, double v, double total) {
                  last = {{std::abs(u)}, {std::abs(v)}, {std::abs(total)}};
                });
  return last;
}

RotD rotate(const std::vector<double>& first, const std::vector<double>& second) {
  std::array<double, rotd_angles> cosine{};
  std::array<double, rotd_angles> sine{};
  for (std::size_t angle = 0; angle < rotd_angles; ++angle) {
    cosine[angle] = std::cos(pi * static_cast<double>(angle) / rotd_angles);
    sine[angle] = std::sin(pi * static_cast<double>(angle) / rotd_angles);
  }
  std::array<double, rotd_angles> peaks{};
  for (std::size_t i = 0; i < first.size(); ++i) {
    for (std::size_t angle = 0; angle < rotd_angles; ++angle) {
      const double rotated = std::abs(first[i] * cosine[angle] + second[i] * sine[angle]);
      peaks[angle] = rotated > peaks[angle] ? rotated : peaks[angle];
    }
  }
  std::ranges::sort(peaks);
  return {peaks.front(), (peaks[rotd_angles / 2 - 1] + peaks[rotd_angles / 2]) / 2, peaks.back()};
}

}  // namespace shakemill::kernels::reference
