#include "kernels/cuda/banks.hpp"

#include "kernels/cuda/device/oscillators.hpp"

namespace shakemill::kernels::cuda {
namespace {

OscillatorGroups upload_groups(Lane& lane, const std::vector<Oscillator>& oscillators, double dt_s,
                               std::size_t multiple) {
  OscillatorGroups groups;
  for (std::size_t i = 0; i < oscillators.size(); ++i) {
    groups[oscillators[i].substeps].members.push_back(
        {i, math::angular_frequency(oscillators[i]), math::velocity_scale(oscillators[i], dt_s)});
  }
  for (auto& [substeps, group] : groups) {
    std::vector<math::OscillatorStep> steps;
    steps.reserve(group.members.size() + multiple);
    for (const auto& member : group.members) {
      steps.push_back(math::make_step(oscillators[member.result], dt_s));
    }
    while (steps.size() % multiple != 0) steps.emplace_back();
    group.steps = lane.upload(steps);
  }
  return groups;
}

}  // namespace

DeviceBank upload_bank(Lane& lane, const OscillatorBank& bank) {
  std::vector<Oscillator> rotated = bank.oscillators;
  std::erase_if(rotated, [](const Oscillator& oscillator) { return !oscillator.rotd; });
  return {.all = upload_groups(lane, bank.oscillators, bank.dt_s, oscillators_per_thread),
          .rotated = upload_groups(lane, rotated, bank.dt_s, 1),
          .rotated_count = rotated.size()};
}

}  // namespace shakemill::kernels::cuda
