#pragma once

// Fisher's test (1929) for a peak in a periodogram, as in Caltech's and USC's Volume IV.

#include <cstddef>
#include <span>
#include <vector>

namespace shakemill::schemes {

/// The chance that the largest of `ordinates` periodogram values of Gaussian white noise holds more
/// than this share of their sum.
double fisher_probability(double share, std::size_t ordinates);

/// The share that has this chance.
double fisher_critical_share(double probability, std::size_t ordinates);

struct FourierOrdinate {
  double frequency_hz;
  double amplitude_cm_s;  ///< dt |DFT|
  double share;           ///< Of the power in all ordinates.
  double probability;     ///< That white noise gives a peak this large anywhere.
};

/// The unpadded, unsmoothed spectrum, without zero frequency and the Nyquist frequency.
std::vector<FourierOrdinate> fisher_spectrum(std::span<const double> acc_cm_s2, double dt_s);

}  // namespace shakemill::schemes
