#pragma once

#include <vector>

#include "kernels/cuda/corrector.hpp"
#include "kernels/cuda/device/integrals.hpp"
#include "kernels/motion.hpp"

namespace shakemill::kernels::cuda {

/// A pass's trapezoid integrals, peaks, intensities and returned series.
class SeriesMeasures {
 public:
  explicit SeriesMeasures(Lane& lane) : lane_(lane) {}

  void add(const DeviceChannel& channel, ChannelMotion& result);

  /// Follows the Corrector's work. After it, all three series of every channel are complete.
  void enqueue();

  /// Queued last of all, since long downloads make the host wait for whatever is ahead of them.
  void download_series();

  /// Fills the results, once the lane has finished.
  void deliver() const;

 private:
  struct Entry {
    DeviceChannel channel;
    ChannelMotion* result;
  };

  void find_peaks(const std::vector<DeviceSpan<const float>>& rows, DeviceSpan<PeakKey> peaks);
  void integrate(DeviceSpan<const PeakKey> acc_peaks);
  void find_intensities(DeviceSpan<const PeakKey> acc_peaks);

  Lane& lane_;
  std::vector<Entry> entries_;
  std::vector<PeakKey> acc_peaks_;
  std::vector<PeakKey> other_peaks_;
  std::vector<Intensities> intensities_;
};

}  // namespace shakemill::kernels::cuda
