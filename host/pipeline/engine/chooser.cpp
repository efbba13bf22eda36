#include "host/pipeline/engine/chooser.hpp"

#include <algorithm>

#include "host/pipeline/engine/snr.hpp"
#include "host/support/flags.hpp"

namespace shakemill::pipeline {
namespace {

bool needs_snr(const Decision& decision) {
  return decision.highpass.from_snr || decision.lowpass.from_snr;
}

}  // namespace

BlockDecisions CornerChooser::decide(const Case& which, const CornerTable& table) {
  BlockDecisions decisions;
  for (const Recording& recording : recordings_)
    decisions.push_back(decide_from_header(which.recipe, table, recording));
  measure_snr(which, decisions);
  const auto& outcomes = snr_.at(which.snr_key);
  for (std::size_t r = 0; r < recordings_.size(); ++r)
    decide_from_snr(which.recipe, recordings_[r], outcomes[r], decisions[r]);
  raise_against_drift(which, decisions);
  for (std::size_t r = 0; r < recordings_.size(); ++r)
    settle_corners(which.recipe, recordings_[r], decisions[r]);
  return decisions;
}

std::vector<SnrOutcome> CornerChooser::curves(const Case& which, const CornerTable& table,
                                              std::size_t record) const {
  // Another case may have asked for curves that this one, run alone, would not have.
  const std::vector<Decision> asked = decide_from_header(which.recipe, table, recordings_[record]);
  std::vector<SnrOutcome> used(asked.size());
  for (std::size_t c = 0; c < asked.size(); ++c) {
    if (needs_snr(asked[c])) used[c] = snr_.at(which.snr_key)[record][c];
  }
  return used;
}

void CornerChooser::measure_snr(const Case& which, const BlockDecisions& decisions) {
  auto& outcomes = snr_[which.snr_key];
  outcomes.resize(recordings_.size());
  const NoiseModel* model = which.noise ? &*which.noise : nullptr;
  std::vector<std::pair<Place, SnrPlan>> wanted;
  std::vector<kernels::SpectrumPlan> plans;
  for (std::size_t r = 0; r < recordings_.size(); ++r) {
    outcomes[r].resize(decisions[r].size());
    for (std::size_t c = 0; c < decisions[r].size(); ++c) {
      SnrOutcome& outcome = outcomes[r][c];
      if (!needs_snr(decisions[r][c]) || !outcome.curves.signal.empty() || !outcome.failure.empty())
        continue;
      try {
        const SnrPlan plan = plan_snr(which.recipe.snr, model, recordings_[r].timeline,
                                      recordings_[r].components[c]);
        wanted.emplace_back(Place{r, c}, plan);
        plans.push_back(plan.signal);
        if (plan.noise) plans.push_back(*plan.noise);
      } catch (const Error& error) {
        outcome.failure = error.what();
      }
    }
  }

  auto answers = block_.ask<kernels::SpectrumPlan>(&kernels::Block::smoothed_spectra, plans);
  auto next = answers.begin();
  for (const auto& [place, plan] : wanted) {
    auto signal = std::move(*next++);
    auto noise = plan.noise ? std::move(*next++) : Answer<std::vector<double>>{};
    SnrOutcome& outcome = outcomes[place.record][place.channel];
    outcome.failure = signal.failure.empty() ? noise.failure : signal.failure;
    if (!outcome.failure.empty()) continue;
    outcome.curves = signal_and_noise(which.recipe.snr, model,
                                      recordings_[place.record].components[place.channel], plan,
                                      std::move(signal.value), std::move(noise.value));
  }
}

void CornerChooser::raise_against_drift(const Case& which, BlockDecisions& decisions) {
  auto& known = drift_ratios_[which.drift_key];
  const double limit = which.recipe.snr.drift_limit;
  std::vector<Place> tested;

  // Moves the corner up through the trials whose ratios are known, and returns those still to try.
  const auto advance = [&](Place place) -> std::vector<double> {
    Decision& decision = decisions[place.record][place.channel];
    std::vector<double> trials_hz = drift_trials_hz(which.recipe, decision);
    const std::size_t trace = recordings_[place.record].components[place.channel].trace;
    for (auto trial = trials_hz.begin(); trial != trials_hz.end(); ++trial) {
      const auto found = known.find({trace, *trial});
      if (found == known.end()) return {trial, trials_hz.end()};
      if (found->second > limit && trial + 1 != trials_hz.end()) continue;
      if (found->second > limit) add_flag(decision.flags, "displacement-drift");
      if (trial != trials_hz.begin()) decision.highpass = {*trial, missing, "displacement", true};
      break;
    }
    return {};
  };

  std::vector<kernels::DriftPlan> plans;
  for (std::size_t r = 0; r < recordings_.size(); ++r) {
    for (std::size_t c = 0; c < decisions[r].size(); ++c) {
      const std::vector<double> open_hz = advance({r, c});
      if (open_hz.empty()) continue;
      tested.push_back({r, c});
      plans.push_back(which.planner.plan_drift(recordings_[r], c, open_hz));
    }
  }
  const auto answers = block_.ask<kernels::DriftPlan>(&kernels::Block::drift_ratios, plans);
  for (std::size_t i = 0; i < plans.size(); ++i) {
    for (std::size_t j = 0; j < answers[i].value.size(); ++j) {
      known[{plans[i].segment.trace, plans[i].trials[j].pass_hz}] = answers[i].value[j];
    }
    if (answers[i].failure.empty()) {
      advance(tested[i]);
    } else {
      decisions[tested[i].record][tested[i].channel].end(Status::failed, answers[i].failure);
    }
  }
}

}  // namespace shakemill::pipeline
