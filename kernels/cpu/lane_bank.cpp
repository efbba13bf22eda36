#include "kernels/cpu/lane_bank.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <set>
#include <tuple>

#include "kernels/cache.hpp"

namespace shakemill::kernels::cpu {
namespace {

/// omega times the integral of the modulus of the impulse response of x, of v or of x + 2 zeta v:
/// all are a decaying sine of amplitude 1 / sqrt(1 - zeta^2), summed here half period by half
/// period.
float resonance_of(double damping) {
  if (damping == 0) return std::numeric_limits<float>::infinity();
  const double squared = 1 - damping * damping;
  return static_cast<float>(2 / squared /
                            -std::expm1(-std::numbers::pi * damping / std::sqrt(squared)));
}

void add_member(LaneGroup& group, const LaneGroup::Member& member) {
  const std::size_t lane = group.members.size();
  LaneSteps& steps = group.steps;
  steps.xx[lane] = member.step.xx;
  steps.xv[lane] = member.step.xv;
  steps.xa0[lane] = member.step.xa0;
  steps.xa1[lane] = member.step.xa1;
  steps.vx[lane] = member.step.vx;
  steps.vv[lane] = member.step.vv;
  steps.va0[lane] = member.step.va0;
  steps.va1[lane] = member.step.va1;
  steps.two_damping[lane] = member.step.two_damping;
  group.any_rotd = group.any_rotd || member.rotd;
  group.members.push_back(member);
}

LaneBank lay_out_bank(const OscillatorBank& bank, std::size_t lanes) {
  LaneBank laid_out;
  std::vector<LaneGroup::Member> members;
  std::set<std::size_t> substeps;
  for (const Oscillator& oscillator : bank.oscillators) {
    const double omega = math::angular_frequency(oscillator);
    const double step_s = bank.dt_s / static_cast<double>(oscillator.substeps);
    members.push_back({.index = members.size(),
                       .rotd_index = oscillator.rotd ? laid_out.rotd_count++ : 0,
                       .rotd = oscillator.rotd,
                       .step = math::make_step(oscillator, bank.dt_s),
                       .omega = omega,
                       .velocity_scale = math::velocity_scale(oscillator, bank.dt_s),
                       .per_omega = static_cast<float>(1 / omega),
                       .per_change = static_cast<float>(1 / (omega * omega * step_s)),
                       .resonance = resonance_of(oscillator.damping)});
    substeps.insert(oscillator.substeps);
    for (std::size_t k = 2; bank.band_limited && k < oscillator.substeps; k *= 2)
      substeps.insert(k);
  }
  laid_out.substeps.assign(substeps.begin(), substeps.end());

  // A group runs as long as its most persistent member, so like goes with like.
  const auto rank = [&](const LaneGroup::Member& member) {
    const Oscillator& oscillator = bank.oscillators[member.index];
    return std::tuple(oscillator.substeps, oscillator.rotd, -oscillator.damping,
                      oscillator.period_s, member.index);
  };
  std::ranges::sort(members, std::greater{}, rank);
  for (const auto& member : members) {
    const auto feed = static_cast<std::size_t>(
        std::ranges::find(laid_out.substeps, bank.oscillators[member.index].substeps) -
        laid_out.substeps.begin());
    if (laid_out.groups.empty() || laid_out.groups.back().feed != feed ||
        laid_out.groups.back().members.size() == lanes) {
      laid_out.groups.emplace_back().feed = feed;
    }
    add_member(laid_out.groups.back(), member);
  }
  return laid_out;
}

}  // namespace

std::shared_ptr<const LaneBank> lane_bank_for(const std::shared_ptr<const OscillatorBank>& bank) {
  static Cache<std::pair<std::shared_ptr<const OscillatorBank>, std::size_t>, LaneBank> cache(
      200'000);
  const std::size_t lanes = vector_lanes();
  return cache.get({bank, lanes}, bank->oscillators.size() + 1,
                   [&] { return lay_out_bank(*bank, lanes); });
}

}  // namespace shakemill::kernels::cpu
