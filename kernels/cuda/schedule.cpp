#include "kernels/cuda/schedule.hpp"

#include <functional>
#include <numeric>

namespace shakemill::kernels::cuda {
namespace {

/// With Slice::steps this bounds a launch, which a card that drives a display would otherwise
/// abort. It is several times what a multiprocessor holds at once, so launches still fill it.
constexpr int launch_threads_per_multiprocessor = 2048;

}  // namespace

void Schedule::add(const Run& run) {
  runs_.push_back(run);
  threads_ += run.oscillators.size / per_thread_;
}

std::vector<Slice> Schedule::slices(Lane& lane) {
  std::vector<std::size_t> order(runs_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater{}, [this](std::size_t i) { return runs_[i].steps; });

  std::vector<Run> sorted;
  std::size_t next_thread = 0;
  for (const std::size_t i : order) {
    runs_[i].first_thread = to_index(next_thread);
    next_thread += runs_[i].oscillators.size / per_thread_;
    sorted.push_back(runs_[i]);
  }
  const DeviceSpan<const Run> runs = lane.upload(sorted);

  const int most_threads = lane.device().multiprocessors * launch_threads_per_multiprocessor;
  std::vector<Slice> slices;
  int active_runs = runs.size;
  int active_threads = to_index(threads_);
  for (int done = 0; active_runs > 0; done += Slice::steps) {
    while (active_runs > 0 && sorted[active_runs - 1].steps <= done) {
      active_threads = sorted[--active_runs].first_thread;
    }
    for (int first = 0; first < active_threads; first += most_threads) {
      slices.push_back({.runs = runs.subspan(0, active_runs),
                        .first_thread = first,
                        .threads = std::min(most_threads, active_threads - first),
                        .steps_done = done});
    }
  }
  return slices;
}

}  // namespace shakemill::kernels::cuda
