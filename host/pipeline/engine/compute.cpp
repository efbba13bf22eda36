#include "host/pipeline/engine/compute.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/support/flags.hpp"

namespace shakemill::pipeline {
namespace {

void fail_remaining(std::vector<Decision>& decisions, const std::string& reason) {
  for (Decision& decision : decisions) {
    if (decision.ok()) decision.end(Status::failed, reason);
  }
}

schemes::Output run_classic(const Case& which, const Recording::Component& component,
                            Decision& decision) {
  const Samples& samples = component.channel->samples;
  const std::vector<double> uneven =
      samples.times_s.empty() ? std::vector<double>{} : samples.acceleration_cm_s2();
  schemes::Input input{
      .info = component.info(),
      .acc_cm_s2 = samples.times_s.empty() ? component.waveform->samples() : uneven,
      .times_s = samples.times_s,
      .band = {decision.highpass.pass_hz, decision.highpass.stop_hz, decision.lowpass.pass_hz,
               decision.lowpass.stop_hz}};
  if (which.noise) {
    input.noise_cm_s = [&](double frequency_hz, double duration_s) {
      return which.noise->amplitude_cm_s(frequency_hz, duration_s);
    };
  } else if (which.recipe.snr.noise == NoiseSource::white && which.recipe.snr.white_cm_s2 > 0) {
    const double level =
        white_noise_level(which.recipe.snr.white_cm_s2, component.waveform->dt_s());
    input.noise_cm_s = [level](double /*frequency_hz*/, double duration_s) {
      return level * std::sqrt(duration_s);
    };
  }
  schemes::Output output = schemes::run_scheme(which.recipe, input);
  if (output.acc_cm_s2.size() < 2) throw Error("too short: the scheme leaves under two samples");
  for (const std::vector<double>* series : {&output.acc_cm_s2, &output.vel_cm_s, &output.dis_cm}) {
    if (!std::isfinite(std::reduce(series->begin(), series->end()))) {
      throw Error(
          "overflow: the scheme's result is not finite; check the instrument's constants and the "
          "corners");
    }
  }

  for (const std::string& flag : output.flags) add_flag(decision.flags, flag);
  if (!output.highpass_limit.empty()) decision.highpass.limit = output.highpass_limit;
  if (output.band.lowpass_hz < decision.lowpass.pass_hz) decision.lowpass.limit = "nyquist";
  decision.highpass.pass_hz = output.band.highpass_hz;
  decision.lowpass.pass_hz = output.band.lowpass_hz;
  for (ChosenCorner* corner : {&decision.highpass, &decision.lowpass}) {
    if (std::isnan(corner->pass_hz)) corner->limit.clear();
  }
  return output;
}

/// Runs the scheme on a record's good channels, and adds their series to `traces`.
std::vector<SchemeChannel> run_classic(const Case& which, const Computation& computation,
                                       std::vector<kernels::Trace>& traces) {
  std::vector<SchemeChannel> channels;
  for (std::size_t c = 0; c < computation.decisions->size(); ++c) {
    Decision& decision = (*computation.decisions)[c];
    const Recording::Component& component = computation.recording->components[c];
    if (!decision.ok()) continue;
    try {
      const auto& output = channels
                               .emplace_back(SchemeChannel{
                                   c, run_classic(which, component, decision), traces.size()})
                               .output;
      for (const std::vector<double>* series :
           {&output.acc_cm_s2, &output.vel_cm_s, &output.dis_cm}) {
        traces.push_back({.samples = *series, .name = component.info().channel_id});
      }
    } catch (const Error& error) {
      decision.end(Status::failed, error.what());
    }
  }
  return channels;
}

/// `plan(i)` plans the i-th computation.
template <typename Plan>
void plan_and_ask(std::span<const Computation> computations, LoadedBlock& block, Plan plan) {
  std::vector<const Computation*> asked;
  std::vector<kernels::RecordPlan> plans;
  for (std::size_t i = 0; i < computations.size(); ++i) {
    const Computation& computation = computations[i];
    if (std::ranges::none_of(*computation.decisions, &Decision::ok)) continue;
    try {
      plans.push_back(computation.computed->emplace(Computed{plan(i), {}}).planned.plan);
      asked.push_back(&computation);
    } catch (const Error& error) {
      fail_remaining(*computation.decisions, error.what());
    }
  }
  auto answers = block.ask<kernels::RecordPlan>(&kernels::Block::correct_and_measure, plans);
  for (std::size_t i = 0; i < asked.size(); ++i) {
    (*asked[i]->computed)->motion = std::move(answers[i].value);
    if (answers[i].failure.empty()) continue;
    fail_remaining(*asked[i]->decisions, answers[i].failure);
    asked[i]->computed->reset();
  }
}

}  // namespace

void compute_records(const Case& which, std::span<const Computation> computations,
                     kernels::Backend& backend, LoadedBlock& block) {
  if (which.recipe.classic.scheme == Scheme::fourier) {
    plan_and_ask(computations, block, [&](std::size_t i) {
      return which.planner.plan_correction(*computations[i].recording, *computations[i].decisions);
    });
    return;
  }
  block.release();
  std::vector<kernels::Trace> traces;
  std::vector<std::vector<SchemeChannel>> corrected;
  corrected.reserve(computations.size());
  for (const Computation& computation : computations)
    corrected.push_back(run_classic(which, computation, traces));
  LoadedBlock series(backend, std::move(traces));
  plan_and_ask(computations, series, [&](std::size_t i) {
    return which.planner.plan_measures(*computations[i].recording, corrected[i]);
  });
}

}  // namespace shakemill::pipeline
