#include "host/pipeline/engine/quality.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace shakemill::pipeline {
namespace {

/// How the samples dwell on one value.
struct Plateaus {
  std::size_t visits = 0;
  std::size_t flat_visits = 0;  ///< Of three samples or more.
  std::size_t longest = 0;
};

Plateaus plateaus_at(const Waveform& waveform, double level) {
  Plateaus plateaus;
  std::size_t run = 0;
  for (std::size_t j = 0; j < waveform.frames().size(); ++j) {
    if (waveform.frames()[j].least != level && waveform.frames()[j].greatest != level) {
      run = 0;
      continue;
    }
    const kernels::Window window = waveform.frame_window(j);
    for (const double sample : waveform.samples().subspan(window.first, window.count)) {
      run = sample == level ? run + 1 : 0;
      plateaus.visits += run == 1 ? 1 : 0;
      plateaus.flat_visits += run == 3 ? 1 : 0;
      plateaus.longest = std::max(plateaus.longest, run);
    }
  }
  return plateaus;
}

/// Five times as far from the mean as every sample within `reach`, its two neighbours aside.
bool stands_alone(const Waveform& waveform, std::size_t at, std::size_t reach) {
  const auto samples = waveform.samples();
  const double bound = std::abs(samples[at] - waveform.mean()) / 5;
  const auto exceeds = [&](std::size_t i) {
    return i < samples.size() && std::abs(samples[i] - waveform.mean()) >= bound;
  };
  for (std::size_t distance = 2; distance <= reach; ++distance) {
    if (exceeds(at + distance) || (distance <= at && exceeds(at - distance))) return false;
  }
  return true;
}

}  // namespace

bool is_clipped(const Waveform& waveform, const Instrument& instrument) {
  if (std::max(waveform.greatest(), -waveform.least()) >= 0.98 * instrument.full_scale_cm_s2)
    return true;
  if (instrument.analogue) return false;  // Film has no stop, and tracing flattens its peaks.
  const Plateaus top = plateaus_at(waveform, waveform.greatest());
  const Plateaus bottom = plateaus_at(waveform, waveform.least());
  const std::size_t longest = std::max(top.longest, bottom.longest);
  const bool flat = top.flat_visits + bottom.flat_visits >= 2 || longest >= 5 ||
                    (top.visits + bottom.visits >= 6 && longest >= 2);
  // A weak record's peaks are flat anyway, for want of counts.
  return flat && waveform.peak() > 1000 * waveform.resolution_cm_s2();
}

bool has_spike(const Waveform& waveform) {
  const double notable = 0.2 * waveform.peak();
  const std::size_t reach = std::max<std::size_t>(waveform.samples_in(0.25), 10);
  if (notable == 0 || waveform.size() < 2 * reach) return false;
  for (std::size_t j = 0; j < waveform.frames().size(); ++j) {
    const Waveform::Frame& frame = waveform.frames()[j];
    const bool upward = frame.greatest - waveform.mean() > waveform.mean() - frame.least;
    const double extreme = upward ? frame.greatest : frame.least;
    if (std::abs(extreme - waveform.mean()) < notable) continue;
    const auto from = waveform.samples().subspan(waveform.frame_window(j).first);
    const auto at = waveform.frame_window(j).first +
                    static_cast<std::size_t>(std::ranges::find(from, extreme) - from.begin());
    // A single count's flicker on a flat trace is no spike.
    if (stands_alone(waveform, at, reach))
      return waveform.peak() > 10 * waveform.resolution_cm_s2() || waveform.peak() > 1;
  }
  return false;
}

bool is_dead(const Waveform& waveform, const Waveform* other_horizontal) {
  if (waveform.greatest() == waveform.least()) return true;
  if (other_horizontal == nullptr || other_horizontal->peak() <= 20 * waveform.peak()) return false;
  return !has_spike(*other_horizontal);  // A neighbour's fault must not cost a good channel.
}

bool drifts_at_tail(const kernels::ChannelMotion& motion) {
  return motion.tail_vel_cm_s > 0.3 * motion.vel_cm_s.value ||
         motion.tail_dis_cm > 0.9 * motion.dis_cm.value;
}

std::string rejection_by_flags(const Recipe& recipe, const std::vector<std::string>& flags) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 7> meanings{{
      {"dead", "the channel is constant, or under a twentieth of the other horizontal"},
      {"clipped", "the samples reach full scale or have flat tops"},
      {"spike", "one sample is five times all those around it"},
      {"late-trigger", "the shaking began before the recording"},
      {"several-events", "the shaking dies down and starts again"},
      {"tail-drift", "velocity or displacement is still large at the end"},
      {"gap", "samples are missing or overlap"},
  }};
  for (const auto& [flag, meaning] : meanings) {
    if (std::ranges::count(flags, flag) > 0 &&
        std::ranges::count(recipe.quality.reject, flag) > 0) {
      return fmt::format("{}: {}; quality.reject names this flag", flag, meaning);
    }
  }
  return {};
}

}  // namespace shakemill::pipeline
