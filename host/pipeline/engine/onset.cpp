#include "host/pipeline/engine/onset.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace shakemill::pipeline {
namespace {

constexpr double onset_power_ratio = 4;  // Twice the amplitude.
constexpr double least_pre_event_s = 1.5;
constexpr double trigger_level_cm_s2 = 10;  // 1 % of g starts a recorder, so it is never noise.
constexpr double loud_noise_cm_s2 = 2;      // More than the coarsest recorders' own.
constexpr double loud_ambient_cm_s2 = 0.05;
constexpr double ample_pre_event_s = 10;
constexpr double shortest_signal_s = 20;

/// The mean square acceleration in each frame, with periods over about 2 s taken out.
class PowerCurve {
 public:
  explicit PowerCurve(std::span<const PlacedWaveform> channels)
      : frame_s_(channels[0].waveform->dt_s() *
                 static_cast<double>(channels[0].waveform->frame_samples())) {
    std::vector<double> power;
    std::vector<double> recording;
    for (const auto& [waveform, offset_s] : channels) {
      const std::size_t first = frames_in(offset_s);
      power.resize(std::max(power.size(), first + waveform->frames().size()));
      recording.resize(power.size());
      add_power(*waveform, std::span(power).subspan(first));
      for (std::size_t j = 0; j < waveform->frames().size(); ++j) ++recording[first + j];
    }
    before_.reserve(power.size() + 1);
    for (std::size_t j = 0; j < power.size(); ++j) {
      before_.push_back(before_.back() + power[j] / std::max(recording[j], 1.0));
    }
  }

  [[nodiscard]] std::size_t size() const { return before_.size() - 1; }
  [[nodiscard]] double seconds(std::size_t frames) const {
    return frame_s_ * static_cast<double>(frames);
  }
  [[nodiscard]] std::size_t frames_in(double seconds) const {
    return static_cast<std::size_t>(std::lround(seconds / frame_s_));
  }
  [[nodiscard]] double sum(std::size_t first, std::size_t end) const {
    return before_[end] - before_[first];
  }
  [[nodiscard]] double mean(std::size_t first, std::size_t end) const {
    return end > first ? sum(first, end) / static_cast<double>(end - first) : 0;
  }
  /// Over the 2 s that end with a frame.
  [[nodiscard]] double running(std::size_t frame) const {
    return sum(frame + 1 - std::min(frame + 1, running_frames_), frame + 1) /
           static_cast<double>(running_frames_);
  }

 private:
  /// About the mean of the past second only, so that nothing leaks ahead of an arrival.
  void add_power(const Waveform& waveform, std::span<double> power) const {
    const auto frames = waveform.frames();
    const std::size_t memory = std::max<std::size_t>(frames_in(1), 2);
    double sum = 0;
    double count = 0;
    for (std::size_t j = 0; j < frames.size(); ++j) {
      const auto n = static_cast<double>(waveform.frame_window(j).count);
      sum += frames[j].sum - (j >= memory ? frames[j - memory].sum : 0);
      count += n - (j >= memory ? static_cast<double>(waveform.frame_samples()) : 0);
      const double level = sum / count;
      power[j] +=
          std::max(0.0, (frames[j].squares - 2 * level * frames[j].sum) / n + level * level);
    }
  }

  double frame_s_;
  std::size_t running_frames_ = std::max<std::size_t>(frames_in(2), 1);
  std::vector<double> before_{0};
};

/// The frame that best splits [0, end) into a weaker and a stronger part, by Akaike's criterion; 0
/// if the power does not clearly rise there.
std::size_t rise_before(const PowerCurve& power, std::size_t end) {
  const double floor = 1e-12 * power.mean(0, end);
  const auto search = [&](std::size_t first, std::size_t last, std::size_t stride) {
    std::size_t best = 0;
    double least = std::numeric_limits<double>::infinity();
    for (std::size_t k = first; k < last; k += stride) {
      const double before = power.mean(0, k) + floor;
      const double after = power.mean(k, end) + floor;
      if (after <= before) continue;
      const double criterion = static_cast<double>(k) * std::log(before) +
                               static_cast<double>(end - k) * std::log(after);
      if (criterion < least) best = k;
      least = std::min(least, criterion);
    }
    return best;
  };
  // The criterion falls steadily towards its minimum, so a coarse pass finds where to look.
  const std::size_t stride = end / 64 + 1;
  const std::size_t rough = search(1, end, stride);
  const std::size_t best =
      search(std::max(rough, stride + 1) - stride, std::min(end, rough + stride), 1);
  return best > 0 && power.mean(best, end) >= onset_power_ratio * power.mean(0, best) ? best : 0;
}

/// The clearest rise is often S, so the search goes on before it for P.
std::size_t first_arrival(const PowerCurve& power, std::size_t strongest) {
  std::size_t onset = rise_before(power, strongest + 1);
  while (onset > 0) {
    const std::size_t earlier = rise_before(power, onset);
    // A change in the noise, or a recorder that settles, must not cost most of the quiet window.
    const bool trifling = power.seconds(earlier) < ample_pre_event_s &&
                          power.mean(earlier, onset) < 1e-4 * power.running(strongest);
    if (earlier == 0 || trifling) break;
    onset = earlier;
  }
  return onset;
}

/// A recorder's own noise fills its whole band, so neighbouring samples differ by about as much as
/// they scatter. Ground motion is smoother.
bool is_smooth_before(std::span<const PlacedWaveform> channels, double end_s) {
  double scatter = 0;
  double change = 0;
  for (const auto& [waveform, offset_s] : channels) {
    const auto samples = waveform->samples().first(waveform->samples_in(end_s - offset_s));
    if (samples.size() < 2) continue;
    const Line line = waveform->fit_line({0, samples.size()});
    for (std::size_t i = 1; i < samples.size(); ++i) {
      scatter += std::pow(samples[i] - line.intercept - line.slope * static_cast<double>(i), 2);
      change += std::pow(samples[i] - samples[i - 1], 2);
    }
  }
  return change < 0.35 * scatter;
}

/// Whether the part before an arrival is P waves or a coda, and not the noise.
bool shakes_before(std::span<const PlacedWaveform> channels, const PowerCurve& power,
                   std::size_t onset, double peak, double coda) {
  const double rms = std::sqrt(power.mean(0, onset));
  if (rms > trigger_level_cm_s2) return true;
  const bool loud = rms > loud_noise_cm_s2;
  if (loud && (rms * rms > onset_power_ratio * coda || power.seconds(onset) < ample_pre_event_s))
    return true;
  // P waves are seldom under a thirtieth of the S waves that follow.
  const bool like_p = rms > loud_ambient_cm_s2 && 30 * rms > std::sqrt(peak);
  return (loud || like_p) && is_smooth_before(channels, power.seconds(onset));
}

bool is_steady(const PowerCurve& power) {
  constexpr std::size_t parts = 4;
  double least = std::numeric_limits<double>::infinity();
  double greatest = 0;
  for (std::size_t part = 0; part < parts; ++part) {
    const double level = power.mean(power.size() * part / parts, power.size() * (part + 1) / parts);
    least = std::min(least, level);
    greatest = std::max(greatest, level);
  }
  // A short piece cut from the strongest shaking can be steady too.
  const bool could_be_noise =
      greatest < trigger_level_cm_s2 * trigger_level_cm_s2 || power.seconds(power.size()) >= 20;
  return could_be_noise && greatest <= onset_power_ratio * least;
}

/// The running RMS passes 0.3 of its peak, stays under 0.1 for 5 s, and passes 0.3 again.
bool holds_several_events(const PowerCurve& power, double peak) {
  bool shaken = false;
  bool rested = false;
  std::size_t quiet = 0;
  const std::size_t rest = power.frames_in(5);
  for (std::size_t j = 0; j < power.size(); ++j) {
    const double level = power.running(j);
    quiet = level < 0.1 * 0.1 * peak ? quiet + 1 : 0;
    rested = rested || (shaken && quiet >= rest);
    if (level <= 0.3 * 0.3 * peak) continue;
    if (rested) return true;
    shaken = true;
  }
  return false;
}

/// Twice the time in which 95 % of the power above the noise arrives: long periods come late.
double end_of_signal_s(const PowerCurve& power, std::size_t onset, double noise) {
  const auto arrived = [&](std::size_t end) {
    return power.sum(onset, end) - noise * static_cast<double>(end - onset);
  };
  const double most = 0.95 * arrived(power.size());
  std::size_t end = onset;
  while (end < power.size() && arrived(end) < most) ++end;
  return power.seconds(onset) + std::max(shortest_signal_s, 2 * power.seconds(end - onset));
}

}  // namespace

double Timeline::split_s() const { return late ? 0 : onset_s - std::min(1.0, onset_s / 4); }

Timeline pick_timeline(std::span<const PlacedWaveform> channels, bool analogue) {
  const PowerCurve power(channels);
  Timeline timeline;
  for (const auto& [waveform, offset_s] : channels) {
    timeline.duration_s = std::max(timeline.duration_s, offset_s + waveform->duration_s());
  }
  std::size_t strongest = 0;
  double peak = 0;
  for (std::size_t j = 0; j < power.size(); ++j) {
    const double level = power.running(j);
    if (level > peak) strongest = j;
    peak = std::max(peak, level);
  }
  const std::size_t coda_start = power.size() - power.size() / 5;
  const double coda = power.mean(coda_start, power.size());

  std::size_t onset = analogue ? 0 : first_arrival(power, strongest);
  timeline.steady = is_steady(power) && power.seconds(onset) < least_pre_event_s;
  if (timeline.steady || shakes_before(channels, power, onset, peak, coda)) onset = 0;
  timeline.onset_s = power.seconds(onset);
  timeline.late = timeline.onset_s < least_pre_event_s;
  timeline.strongest_s = power.seconds(strongest);
  timeline.coda_start_s = power.seconds(coda_start);
  timeline.signal_end_s = std::min(
      timeline.duration_s, end_of_signal_s(power, onset, timeline.late ? 0 : power.mean(0, onset)));
  // A coda is weak shaking of the signal's own colour: it passes for noise only 40 dB down.
  timeline.quiet_coda = coda < loud_noise_cm_s2 * loud_noise_cm_s2 && coda < 1e-4 * peak &&
                        coda > 0 && timeline.duration_s - timeline.coda_start_s >= 5;
  // Where even the strongest part could be traffic, the record must show that it is more.
  timeline.quiet_coda = timeline.quiet_coda || std::sqrt(peak) < 2 * loud_ambient_cm_s2 ||
                        (timeline.steady && std::sqrt(coda) < 3 * trigger_level_cm_s2);
  timeline.several_events = holds_several_events(power, peak);
  return timeline;
}

}  // namespace shakemill::pipeline
