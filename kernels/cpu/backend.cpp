#include "kernels/cpu/backend.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <mutex>

#include "kernels/cpu/correct.hpp"
#include "kernels/cpu/measure.hpp"
#include "kernels/cpu/response.hpp"
#include "kernels/cpu/rotd.hpp"
#include "kernels/cpu/smoothing.hpp"
#include "kernels/cpu/targets.hpp"

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace shakemill::kernels::cpu {
namespace {

/// Responses decay through the pads into denormal numbers, which x86 takes a hundred times longer
/// over.
class FlushDenormals {
#ifdef __SSE__
 public:
  FlushDenormals() { _mm_setcsr(saved_ | flush_results | flush_operands); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;
  ~FlushDenormals() { _mm_setcsr(saved_); }

 private:
  static constexpr unsigned flush_results = 0x8000;
  static constexpr unsigned flush_operands = 0x40;
  unsigned saved_ = _mm_getcsr();
#endif
};

struct Workspace {
  Scratch scratch;
  ResponseScratch responses;
  std::array<Corrected, 2> corrected;
  std::array<AlignedVector<float>, 2> amplitudes;
};

/// Answers each plan with the thread's own buffers, which it gives back after a very long record.
template <typename Plan, typename Answer>
auto answer_each(std::span<const Plan> plans, Answer answer) {
  [[maybe_unused]] const FlushDenormals flush;
  static constexpr std::size_t most_kept_samples = std::size_t{1} << 20U;
  thread_local Workspace workspace;
  std::vector<decltype(answer(plans[0], workspace))> answers;
  answers.reserve(plans.size());
  for (const Plan& plan : plans) answers.push_back(answer(plan, workspace));
  if (workspace.scratch.series.capacity() > most_kept_samples ||
      workspace.corrected[0].acc.capacity() > most_kept_samples) {
    workspace = {};
  }
  return answers;
}

std::vector<float> copy_of(const AlignedVector<float>& series, Window window) {
  return {series.data() + window.first, series.data() + window.end()};
}

void measure_pair(const RecordPlan& plan, Workspace& workspace, PairMotion& pair) {
  if (plan.pair->rotd) {
    const Window one = plan.channels[plan.pair->channels[0]].series;
    const Window other = plan.channels[plan.pair->channels[1]].series;
    const std::size_t first = std::min(one.first, other.first);
    const std::size_t count = std::max(one.end(), other.end()) - first;
    const auto rotate = [&](AlignedVector<float> Corrected::* series) {
      return rotate_series(std::span(workspace.corrected[0].*series).subspan(first, count),
                           std::span(workspace.corrected[1].*series).subspan(first, count));
    };
    pair.acc_cm_s2 = rotate(&Corrected::acc);
    pair.vel_cm_s = rotate(&Corrected::vel);
    pair.dis_cm = rotate(&Corrected::dis);
  }
  if (plan.fourier) {
    combine_amplitudes(workspace.amplitudes[0], workspace.amplitudes[1].data());
    pair.eas_cm_s = smooth(plan.fourier, workspace.amplitudes[0], plan.input_dt_s);
  }
}

class CpuBlock final : public Block {
 public:
  explicit CpuBlock(std::span<const Trace> traces) : traces_(traces.begin(), traces.end()) {}

  std::vector<std::vector<double>> smoothed_spectra(std::span<const SpectrumPlan> plans) override {
    return answer_each(plans, [this](const SpectrumPlan& plan, Workspace& workspace) {
      transform_segment(traces_, plan.segment, 0, plan.length, workspace.scratch,
                        workspace.scratch.bins);
      take_amplitudes(workspace.scratch.bins, workspace.amplitudes[0]);
      return smooth(plan.smoothing, workspace.amplitudes[0], plan.dt_s);
    });
  }

  std::vector<std::vector<double>> drift_ratios(std::span<const DriftPlan> plans) override {
    return answer_each(plans, [this](const DriftPlan& plan, Workspace& workspace) {
      return cpu::drift_ratios(traces_, plan, workspace.scratch);
    });
  }

  std::vector<RecordMotion> correct_and_measure(std::span<const RecordPlan> plans) override {
    return answer_each(plans, [this](const RecordPlan& plan, Workspace& workspace) {
      RecordMotion motion;
      motion.channels.resize(plan.channels.size());
      if (plan.pair) {
        work_on(plan, plan.pair->channels, workspace, motion);
        measure_pair(plan, workspace, motion.pair);
      }
      for (std::size_t c = 0; c < plan.channels.size(); ++c) {
        if (!plan.pair || std::ranges::count(plan.pair->channels, c) == 0)
          work_on(plan, {&c, 1}, workspace, motion);
      }
      return motion;
    });
  }

 private:
  /// One channel or a pair goes from samples to spectra at a time, while it is still in the cache.
  void work_on(const RecordPlan& plan, std::span<const std::size_t> channels, Workspace& workspace,
               RecordMotion& motion) const {
    for (std::size_t i = 0; i < channels.size(); ++i) {
      const ChannelPlan& channel = plan.channels[channels[i]];
      Corrected& corrected = workspace.corrected.at(i);
      correct(traces_, plan, channel, workspace.scratch, corrected);
      ChannelMotion& measured = motion.channels[channels[i]];
      measured = measure_series(corrected, channel, plan.output_dt_s);
      if (plan.fourier) {
        take_amplitudes(corrected.spectrum, workspace.amplitudes.at(i));
        measured.fourier_cm_s = smooth(plan.fourier, workspace.amplitudes.at(i), plan.input_dt_s);
      }
      if (plan.return_series) {
        measured.acc_series = copy_of(corrected.acc, channel.series);
        measured.vel_series = copy_of(corrected.vel, channel.series);
        measured.dis_series = copy_of(corrected.dis, channel.series);
      }
    }
    add_responses(plan, channels, workspace.corrected, workspace.scratch, workspace.responses,
                  motion);
  }

  std::vector<Trace> traces_;
};

class CpuBackend final : public Backend {
 public:
  [[nodiscard]] std::string name() const override { return "cpu"; }
  [[nodiscard]] std::string description() const override { return current_simd_target(); }
  [[nodiscard]] std::size_t block_samples() const override { return 250'000; }

  std::unique_ptr<Block> load(std::span<const Trace> traces) override {
    return std::make_unique<CpuBlock>(traces);
  }
};

}  // namespace

std::unique_ptr<Backend> make_backend() {
  static std::once_flag once;
  std::call_once(once, [] {
    const char* wanted = std::getenv("SHAKEMILL_SIMD");
    if (wanted != nullptr && *wanted != '\0') choose_simd_target(wanted);
  });
  return std::make_unique<CpuBackend>();
}

}  // namespace shakemill::kernels::cpu
