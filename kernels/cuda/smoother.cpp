#include "kernels/cuda/smoother.hpp"

#include <limits>

namespace shakemill::kernels::cuda {

void Smoother::add(const Request& request) {
  const DeviceSpan<float> amplitudes = lane_.take<float>(request.length / 2 + 1);
  amplitude_rows_.push_back({.first = request.first,
                             .second = request.second,
                             .nyquist_weight = request.first.size < amplitudes.size ? 0.5F : 1.0F,
                             .out = amplitudes});
  smoothing_rows_.push_back({amplitudes, bands_of(*request.smoothing), to_index(result_count_)});
  result_count_ += request.smoothing->bands.size();
  requests_.push_back(request);
}

void Smoother::enqueue() {
  const Arena::Scope scratch(lane_.arena());
  for (const auto& [smoothing, bands] : bands_) {
    tabulate_weights(bands, static_cast<float>(smoothing->bandwidth), lane_.stream());
  }
  take_amplitudes(lane_.upload(amplitude_rows_), longest(amplitude_rows_, &AmplitudeRow::out),
                  lane_.stream());
  const DeviceSpan<float> results = lane_.take<float>(result_count_);
  smooth(lane_.upload(smoothing_rows_), longest(smoothing_rows_, &SmoothingRow::bands), results,
         lane_.stream());
  lane_.download(results, results_);
}

void Smoother::deliver() const {
  auto value = results_.begin();
  for (const Request& request : requests_) {
    request.result->reserve(request.smoothing->bands.size());
    for (const Smoothing::Band& band : request.smoothing->bands) {
      request.result->push_back(band.bins.count > 0 ? request.dt_s * *value
                                                    : std::numeric_limits<double>::quiet_NaN());
      ++value;
    }
  }
}

DeviceSpan<const WeightedBand> Smoother::bands_of(const Smoothing& smoothing) {
  if (const auto found = bands_.find(&smoothing); found != bands_.end()) return found->second;
  std::size_t total = 0;
  for (const Smoothing::Band& band : smoothing.bands) total += band.bins.count;
  const DeviceSpan<float> weights = lane_.take<float>(total);

  std::vector<WeightedBand> bands;
  int first = 0;
  for (const Smoothing::Band& band : smoothing.bands) {
    bands.push_back({.centre_bin = static_cast<float>(band.centre_bin),
                     .first_bin = band.bins.count > 0 ? to_index(band.bins.first) : 0,
                     .weights = weights.subspan(first, to_index(band.bins.count))});
    first += bands.back().weights.size;
  }
  return bands_[&smoothing] = lane_.upload(bands);
}

}  // namespace shakemill::kernels::cuda
