#include "kernels/cuda/passes.hpp"
#include "kernels/cuda/smoother.hpp"

namespace shakemill::kernels::cuda {

std::vector<std::vector<double>> spectrum_pass(Lane& lane, DeviceTraces& traces,
                                               std::span<const SpectrumPlan> plans) {
  std::vector<std::vector<double>> spectra(plans.size());
  RowsByLength<ForwardRow> rows;
  Smoother smoother(lane);
  for (std::size_t i = 0; i < plans.size(); ++i) {
    const SpectrumPlan& plan = plans[i];
    const DeviceSpan<float2> bins = lane.take<float2>(plan.length / 2 + 1);
    rows[to_index(plan.length)].push_back({.segment = traces.segment(plan.segment), .bins = bins});
    smoother.add({.first = bins,
                  .length = plan.length,
                  .smoothing = plan.smoothing.get(),
                  .dt_s = plan.dt_s,
                  .result = &spectra[i]});
  }

  lane.transform(FftDirection::forward, rows, lay_segments, keep_products);
  smoother.enqueue();
  lane.finish();
  smoother.deliver();
  return spectra;
}

}  // namespace shakemill::kernels::cuda
