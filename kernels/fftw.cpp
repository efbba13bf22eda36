#include "kernels/fftw.hpp"

#include <fftw3.h>

#include <bit>
#include <map>
#include <memory>
#include <mutex>

namespace shakemill::kernels {
namespace {

// Estimated plans are the same on every run, so results are too; measured plans are not.
constexpr unsigned planner_flags = FFTW_ESTIMATE;

/// Odd sample rates bring odd lengths, so the cache is emptied now and then to bound its memory.
constexpr std::size_t most_cached_plans = 256;

/// FFTW's planner is not thread-safe. The lock is recursive because eviction destroys plans.
std::recursive_mutex& planner_mutex() {
  static std::recursive_mutex mutex;
  return mutex;
}

/// The plan that `make` gives for a length. Each caller's lambda type gets a cache of its own.
template <typename Plan, typename Make>
auto cached_plan(std::size_t length, void (*destroy)(Plan*), Make make) {
  const std::scoped_lock lock(planner_mutex());
  static std::map<std::size_t, std::shared_ptr<Plan>> plans;
  if (const auto found = plans.find(length); found != plans.end()) return found->second;
  if (plans.size() >= most_cached_plans) plans.clear();
  const auto release = [destroy](Plan* plan) {
    const std::scoped_lock release_lock(planner_mutex());
    destroy(plan);
  };
  return plans[length] = std::shared_ptr<Plan>(make(static_cast<int>(length)), release);
}

}  // namespace

void forward_fft(std::span<const double> series, std::complex<double>* bins) {
  auto* in = const_cast<double*>(series.data());
  auto* out = reinterpret_cast<fftw_complex*>(bins);
  const auto plan = cached_plan(series.size(), fftw_destroy_plan, [&](int length) {
    return fftw_plan_dft_r2c_1d(length, in, out, planner_flags);
  });
  fftw_execute_dft_r2c(plan.get(), in, out);
}

void forward_fft(std::span<const float> series, std::complex<float>* bins) {
  auto* in = const_cast<float*>(series.data());
  auto* out = reinterpret_cast<fftwf_complex*>(bins);
  const auto plan = cached_plan(series.size(), fftwf_destroy_plan, [&](int length) {
    return fftwf_plan_dft_r2c_1d(length, in, out, planner_flags);
  });
  fftwf_execute_dft_r2c(plan.get(), in, out);
}

void inverse_fft(std::complex<double>* bins, std::span<double> series) {
  auto* in = reinterpret_cast<fftw_complex*>(bins);
  const auto plan = cached_plan(series.size(), fftw_destroy_plan, [&](int length) {
    return fftw_plan_dft_c2r_1d(length, in, series.data(), planner_flags);
  });
  fftw_execute_dft_c2r(plan.get(), in, series.data());
}

void inverse_fft(std::complex<float>* bins, std::span<float> series) {
  auto* in = reinterpret_cast<fftwf_complex*>(bins);
  const auto plan = cached_plan(series.size(), fftwf_destroy_plan, [&](int length) {
    return fftwf_plan_dft_c2r_1d(length, in, series.data(), planner_flags);
  });
  fftwf_execute_dft_c2r(plan.get(), in, series.data());
}

std::size_t fast_length(std::size_t needed) {
  if (needed <= 16) return 16;
  const std::size_t eighth = std::bit_ceil(needed) / 8;
  for (const std::size_t eighths : {5, 6}) {
    if (eighths * eighth >= needed) return eighths * eighth;
  }
  return 8 * eighth;
}

}  // namespace shakemill::kernels
