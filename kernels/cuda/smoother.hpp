#pragma once

#include <map>
#include <vector>

#include "kernels/cuda/device/smoothing.hpp"
#include "kernels/cuda/lane.hpp"
#include "kernels/plan.hpp"

namespace shakemill::kernels::cuda {

/// A pass's smoothed amplitude spectra. Weights are worked out once for each distinct smoothing.
class Smoother {
 public:
  struct Request {
    DeviceSpan<const float2> first;
    DeviceSpan<const float2> second;  ///< For an effective amplitude spectrum; otherwise empty.
    std::size_t length;               ///< Of the transform whose bins the smoothing counts.
    const Smoothing* smoothing;
    double dt_s;
    std::vector<double>* result;
  };

  explicit Smoother(Lane& lane) : lane_(lane) {}

  void add(const Request& request);

  /// Queues the work, which must follow that which makes the spectra.
  void enqueue();

  /// Fills the results, once the lane has finished.
  void deliver() const;

 private:
  DeviceSpan<const WeightedBand> bands_of(const Smoothing& smoothing);

  Lane& lane_;
  std::map<const Smoothing*, DeviceSpan<const WeightedBand>> bands_;
  std::vector<Request> requests_;
  std::vector<AmplitudeRow> amplitude_rows_;
  std::vector<SmoothingRow> smoothing_rows_;
  std::size_t result_count_ = 0;
  std::vector<float> results_;
};

}  // namespace shakemill::kernels::cuda
