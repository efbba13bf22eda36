#include "kernels/cuda/device/drift.hpp"
#include "kernels/cuda/passes.hpp"

namespace shakemill::kernels::cuda {
namespace {

GramBasis gram_basis(std::size_t points) {
  GramBasis basis{.points = to_index(points)};
  const auto n = static_cast<double>(points);
  double norm = n;
  basis.per_norm[0] = static_cast<float>(1 / norm);
  for (int k = 1; k <= drift_degree; ++k) {
    const double k2 = k * k;
    const double recurrence = k2 * (n * n - k2) / ((4 * k2 - 1) * (n - 1) * (n - 1));
    norm *= recurrence;
    basis.recurrence[k] = static_cast<float>(recurrence);
    basis.per_norm[k] = static_cast<float>(1 / norm);
  }
  return basis;
}

bool has_passed(const DriftPlan& plan, const std::vector<double>& ratios) {
  return !ratios.empty() && ratios.back() <= plan.limit;
}

/// Runs up to `trials` more trials of each plan that has not passed. False if none was left.
bool try_more_corners(Lane& lane, std::span<const DriftPlan> plans,
                      std::span<const DeviceSpan<float2>> spectra, std::size_t trials,
                      std::vector<std::vector<double>>& ratios) {
  RowsByLength<DriftRow> rows;
  std::vector<std::size_t> owners;
  for (std::size_t i = 0; i < plans.size(); ++i) {
    const DriftPlan& plan = plans[i];
    if (has_passed(plan, ratios[i])) continue;
    const double bin_hz = 1 / (plan.dt_s * static_cast<double>(plan.length));
    const GramBasis basis = gram_basis(plan.fitted);
    const std::size_t end = std::min(ratios[i].size() + trials, plan.trials.size());
    for (std::size_t trial = ratios[i].size(); trial < end; ++trial) {
      rows[to_index(plan.short_length)].push_back(
          {.bins = spectra[i],
           .edge = math::make_edge(plan.trials[trial], true, bin_hz, 0),
           .basis = basis,
           .result = to_index(owners.size())});
      owners.push_back(i);
    }
  }
  if (owners.empty()) return false;

  const Arena::Scope scratch(lane.arena());
  const DeviceSpan<float> results = lane.take<float>(owners.size());
  lane.transform(FftDirection::inverse, rows, lay_trials,
                 [results](DeviceSpan<const DriftRow> part, const FftBatch& batch,
                           cudaStream_t stream) { fit_trials(part, batch, results, stream); });
  std::vector<float> values;
  lane.download(results, values);
  lane.finish();
  for (std::size_t i = 0; i < owners.size(); ++i) {
    if (!has_passed(plans[owners[i]], ratios[owners[i]])) ratios[owners[i]].push_back(values[i]);
  }
  return true;
}

}  // namespace

std::vector<std::vector<double>> drift_pass(Lane& lane, DeviceTraces& traces,
                                            std::span<const DriftPlan> plans) {
  std::vector<DeviceSpan<float2>> spectra;
  RowsByLength<ForwardRow> rows;
  for (const DriftPlan& plan : plans) {
    spectra.push_back(lane.take<float2>(plan.short_length / 2));
    rows[to_index(plan.length)].push_back(
        {.segment = traces.segment(plan.segment), .bins = spectra.back()});
  }
  lane.transform(FftDirection::forward, rows, lay_segments, keep_products);

  // Most channels pass early. Doubling the rounds keeps both the waits and the spare trials few.
  std::vector<std::vector<double>> ratios(plans.size());
  std::size_t trials = 2;
  while (try_more_corners(lane, plans, spectra, trials, ratios)) trials *= 2;
  return ratios;
}

}  // namespace shakemill::kernels::cuda
