#include "host/schemes/fisher.hpp"

#include <algorithm>
#include <cmath>

#include "host/schemes/transform.hpp"

namespace shakemill::schemes {

double fisher_probability(double share, std::size_t ordinates) {
  const auto count = static_cast<double>(ordinates);
  if (ordinates < 2 || share <= 1 / count) return 1;
  if (share >= 1) return 0;
  // The first term is the number of ordinates expected above the share. The chance of none is under
  // exp(-that), and the alternating sum loses as many digits as exp(that) has.
  if (count * std::exp((count - 1) * std::log1p(-share)) > 17) return 1;
  long double sum = 0;
  long double log_choices = 0;
  for (std::size_t j = 1; static_cast<double>(j) * share < 1; ++j) {
    const auto chosen = static_cast<long double>(j);
    log_choices += std::log((count - chosen + 1) / chosen);
    const long double term = std::exp(log_choices + (count - 1) * std::log1p(-chosen * share));
    sum += j % 2 == 1 ? term : -term;
    if (term <= 1e-17L * std::abs(sum)) break;
  }
  return std::clamp(static_cast<double>(sum), 0.0, 1.0);
}

double fisher_critical_share(double probability, std::size_t ordinates) {
  double low = 0;
  double high = 1;
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + high) / 2;
    (fisher_probability(middle, ordinates) > probability ? low : high) = middle;
  }
  return high;
}

std::vector<FourierOrdinate> fisher_spectrum(std::span<const double> acc_cm_s2, double dt_s) {
  if (acc_cm_s2.size() < 3) return {};
  // An offset changes no ordinate, and without it a constant series has none but exact zeros.
  std::vector<double> varying(acc_cm_s2.begin(), acc_cm_s2.end());
  for (double& value : varying) value -= acc_cm_s2.front();
  const Spectrum bins = forward_transform(varying, varying.size());
  const std::size_t count = (varying.size() - 1) / 2;
  double total = 0;
  for (std::size_t k = 1; k <= count; ++k) total += std::norm(bins[k]);

  std::vector<FourierOrdinate> ordinates;
  ordinates.reserve(count);
  for (std::size_t k = 1; k <= count; ++k) {
    const double share = total > 0 ? std::norm(bins[k]) / total : 0;
    ordinates.push_back({static_cast<double>(k) / (static_cast<double>(varying.size()) * dt_s),
                         dt_s * std::sqrt(std::norm(bins[k])), share,
                         fisher_probability(share, count)});
  }
  return ordinates;
}

}  // namespace shakemill::schemes
