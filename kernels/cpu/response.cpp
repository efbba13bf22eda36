#include "kernels/cpu/response.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/cpu/lane_bank.hpp"
#include "kernels/cpu/rotd.hpp"

namespace shakemill::kernels::cpu {
namespace {

/// The checkpoints that may be held at once.
constexpr std::size_t most_checkpoints = 16'384;

/// A group of oscillators on one channel.
struct Task {
  /// The chunk in which a peak last rose, and the state before it.
  struct Rise {
    std::size_t first_step = 0;
    float x = 0;
    float v = 0;
  };

  Swing swing;
  const LaneGroup* group = nullptr;
  const Feed* feed = nullptr;
  std::size_t done = 0;
  std::vector<std::array<Rise, 3>> rises;  ///< Per lane, only when peak times are wanted.

  [[nodiscard]] std::size_t left() const { return feed->steps - done; }
};

/// Whether no later step can beat any lane's three peaks.
///
/// Free vibration never raises hypot(x, v), and an input bounded by A adds at most resonance A /
/// omega to any of the three. Seen from its static deflection -a / omega, the oscillator is driven
/// by the input's slope instead, which gives a second bound, much tighter at short periods.
bool cannot_rise(const Task& task) {
  const Swing& swing = task.swing;
  const Feed::Ahead ahead = task.feed->ahead[task.done / stretch_steps];
  for (std::size_t lane = 0; lane < task.group->members.size(); ++lane) {
    const LaneGroup::Member& member = task.group->members[lane];
    if (member.step.two_damping == 0) return false;
    const float x = swing.x[lane];
    const float v = swing.v[lane];
    const float moved_x = x + *swing.input * member.per_omega;
    const float deflection = ahead.value * member.per_omega;
    const float direct = std::sqrt(x * x + v * v) + member.resonance * deflection;
    const float about_deflection =
        std::sqrt(moved_x * moved_x + v * v) + member.resonance * ahead.change * member.per_change;
    const float spread = std::sqrt(1 + member.step.two_damping * member.step.two_damping);
    constexpr float for_rounding = 1.002F;  // And for the scale of v.
    if (for_rounding * std::min(direct, about_deflection) > swing.peak_v[lane] ||
        for_rounding * std::min(direct, about_deflection + deflection) > swing.peak_x[lane] ||
        for_rounding * spread * std::min(direct, about_deflection + deflection) >
            swing.peak_total[lane]) {
      return false;
    }
  }
  return true;
}

void note_rises(const Swing& before, Task& task) {
  constexpr std::array peaks{&Swing::peak_x, &Swing::peak_v, &Swing::peak_total};
  for (std::size_t j = 0; j < peaks.size(); ++j) {
    for (std::size_t lane = 0; lane < task.rises.size(); ++lane) {
      if ((task.swing.*peaks[j])[lane] == (before.*peaks[j])[lane]) continue;
      task.rises[lane][j] = {task.done, before.x[lane], before.v[lane]};
    }
  }
}

void advance_tasks(std::span<Task* const> tasks, std::size_t steps) {
  std::array<Swing*, swings_in_flight> swings{};
  std::ranges::transform(tasks, swings.begin(), [](Task* task) { return &task->swing; });
  if (tasks[0]->rises.empty()) {
    advance_swings(std::span(swings).first(tasks.size()), steps);
    for (Task* task : tasks) task->done += steps;
    return;
  }
  std::array<Swing, swings_in_flight> before;
  for (std::size_t first = 0; first < steps; first += chunk_steps) {
    const std::size_t taken = std::min(chunk_steps, steps - first);
    std::ranges::transform(tasks, before.begin(), &Task::swing);
    advance_swings(std::span(swings).first(tasks.size()), taken);
    for (std::size_t i = 0; i < tasks.size(); ++i) {
      note_rises(before[i], *tasks[i]);
      tasks[i]->done += taken;
    }
  }
}

/// Keeps swings_in_flight tasks going, a stretch at a time, whatever their inputs and lengths.
void run_tasks(std::span<Task> tasks) {
  std::vector<Task*> going;
  auto waiting = tasks.begin();
  while (waiting != tasks.end() || !going.empty()) {
    while (going.size() < swings_in_flight && waiting != tasks.end()) going.push_back(&*waiting++);
    // Inputs end in a short stretch. Those that end together take it together.
    std::ranges::sort(going, {}, &Task::left);
    const std::size_t steps = std::min(stretch_steps, going.front()->left());
    const auto takers = std::ranges::count_if(going, [steps](const Task* task) {
      return std::min(stretch_steps, task->left()) == steps;
    });
    advance_tasks(std::span(going).first(static_cast<std::size_t>(takers)), steps);
    // RotD looks along every direction, so its oscillators run to the end.
    std::erase_if(going, [](const Task* task) {
      return task->left() == 0 || (task->swing.log == nullptr && cannot_rise(*task));
    });
  }
}

/// The step of a peak, found by running its chunk again.
std::size_t peak_step(const Task& task, std::size_t lane, std::size_t quantity) {
  const math::OscillatorStep& step = task.group->members[lane].step;
  auto [first, x, v] = task.rises[lane][quantity];
  const float* input = task.feed->values();
  float peak = 0;
  std::size_t found = first;
  for (std::size_t i = first; i < std::min(first + chunk_steps, task.feed->steps); ++i) {
    math::advance(step, input[i], input[i + 1], x, v);
    const float value = std::abs(std::array{x, v, x + step.two_damping * v}[quantity]);
    if (value > peak) found = i + 1;
    peak = std::max(peak, value);
  }
  return found;
}

void report_peaks(const Task& task, const ChannelPlan& channel, ChannelMotion& motion) {
  for (std::size_t lane = 0; lane < task.group->members.size(); ++lane) {
    const LaneGroup::Member& member = task.group->members[lane];
    const auto position = [&](std::size_t quantity) {
      if (task.rises.empty()) return 0.0;
      return static_cast<double>(channel.response.first) +
             static_cast<double>(peak_step(task, lane, quantity)) /
                 static_cast<double>(task.feed->substeps);
    };
    motion.oscillators[member.index] = {
        .sd_cm = {task.swing.peak_x[lane] / member.omega, position(0)},
        .sv_cm_s = {task.swing.peak_v[lane] / member.velocity_scale, position(1)},
        .sa_cm_s2 = {task.swing.peak_total[lane] * member.omega, position(2)}};
  }
}

std::size_t chunks_in(const Feed& feed) { return (feed.steps + chunk_steps - 1) / chunk_steps; }

/// Runs some groups on the channels. With `rotated`, the groups that need it are logged and
/// rotated.
void run_groups(const RecordPlan& plan, std::span<const std::size_t> channels,
                std::span<const LaneGroup> groups, bool rotated, ResponseScratch& buffers,
                RecordMotion& motion) {
  std::vector<Task> tasks;
  tasks.reserve(groups.size() * channels.size());
  Checkpoint* log = buffers.logs.data();
  for (const LaneGroup& group : groups) {
    for (std::size_t c = 0; c < channels.size(); ++c) {
      const Feed& feed = buffers.feeds.at(c)[group.feed];
      Task& task = tasks.emplace_back(Task{.swing = {.steps = &group.steps, .input = feed.values()},
                                           .group = &group,
                                           .feed = &feed});
      if (plan.bank->peak_times) task.rises.resize(group.members.size());
      if (rotated && group.any_rotd) task.swing.log = std::exchange(log, log + chunks_in(feed));
    }
  }
  run_tasks(tasks);

  const auto log_of = [](const Task& task) {
    return std::span<const Checkpoint>(task.swing.log - chunks_in(*task.feed), task.swing.log);
  };
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    const std::size_t channel = channels[i % channels.size()];
    report_peaks(tasks[i], plan.channels[channel], motion.channels[channel]);
    if (tasks[i].swing.log != nullptr && channel == channels[1]) {
      rotate_responses(*tasks[i].group, {tasks[i - 1].feed, tasks[i].feed},
                       {log_of(tasks[i - 1]), log_of(tasks[i])}, motion.pair.sd_cm);
    }
  }
}

}  // namespace

void add_responses(const RecordPlan& plan, std::span<const std::size_t> channels,
                   std::span<const Corrected> corrected, Scratch& scratch, ResponseScratch& buffers,
                   RecordMotion& motion) {
  const auto bank = lane_bank_for(plan.bank);
  for (std::size_t c = 0; c < channels.size(); ++c) {
    make_feeds(corrected[c], plan, plan.channels[channels[c]], bank->substeps, scratch,
               buffers.feeds.at(c));
    motion.channels[channels[c]].oscillators.resize(plan.bank->oscillators.size());
  }
  const bool rotated = channels.size() == 2 && plan.pair->rotd;
  if (rotated) motion.pair.sd_cm.resize(bank->rotd_count);

  for (std::span<const LaneGroup> rest = bank->groups; !rest.empty();) {
    std::size_t taken = 0;
    std::size_t checkpoints = 0;
    for (; taken < rest.size() && checkpoints < most_checkpoints; ++taken) {
      if (rotated && rest[taken].any_rotd)
        checkpoints += 2 * chunks_in(buffers.feeds[0][rest[taken].feed]);
    }
    buffers.logs.clear();
    buffers.logs.resize(checkpoints);
    run_groups(plan, channels, rest.first(taken), rotated, buffers, motion);
    rest = rest.subspan(taken);
  }
}

}  // namespace shakemill::kernels::cpu
