#pragma once

#include <cstddef>
#include <vector>

#include "kernels/cuda/device/runs.hpp"
#include "kernels/cuda/lane.hpp"
#include "kernels/cuda/traces.hpp"
#include "kernels/plan.hpp"

namespace shakemill::kernels::cuda {

/// Where a channel's corrected motion will be. The series cover ChannelPlan::series.
struct DeviceChannel {
  const RecordPlan* record;
  const ChannelPlan* plan;
  DeviceSpan<float> acc;
  DeviceSpan<float> acc_low;  ///< What rounding took from `acc`, where the integrals need it.
  DeviceSpan<float> vel;      ///< Trapezoid integration is left to SeriesMeasures.
  DeviceSpan<float> dis;
  DeviceSpan<float2> bins;  ///< The acceleration's spectrum; empty if nothing needs it.
};

/// Makes a pass's corrected series and its oscillators' inputs.
class Corrector {
 public:
  Corrector(Lane& lane, DeviceTraces& traces) : lane_(lane), traces_(traces) {}

  DeviceChannel add(const RecordPlan& record, const ChannelPlan& plan);

  /// The input over ChannelPlan::response, by the bank's rule.
  DeviceSpan<const InputTile> add_input(const DeviceChannel& channel, std::size_t substeps);

  void enqueue();

 private:
  void add_spectrum(DeviceChannel& channel);
  void add_inverse(const DeviceChannel& channel, Quantity quantity, double scale,
                   DeviceSpan<float> out);
  void add_given(std::size_t trace, DeviceSpan<float> out);

  Lane& lane_;
  DeviceTraces& traces_;
  std::vector<SegmentRow> segment_rows_;
  RowsByLength<ForwardRow> forward_rows_;
  RowsByLength<InverseRow> inverse_rows_;
  std::vector<InterpolationRow> interpolation_rows_;
};

/// The steps that an oscillator takes from the first sample of the response to the last.
inline int response_steps(const ChannelPlan& plan, std::size_t substeps) {
  return to_index((plan.response.count - 1) * static_cast<std::size_t>(to_index(substeps)));
}

}  // namespace shakemill::kernels::cuda
