#include "kernels/cpu/rotd.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "kernels/cpu/rotation_loops.hpp"

namespace shakemill::kernels::cpu {
namespace {

using Corners = std::array<Point, 4>;

Corners corners_of(const Extremes& extremes, std::size_t lane) {
  Corners corners{};
  for (std::size_t j = 0; j < 4; ++j)
    corners[j] = {extremes.first[j][lane], extremes.second[j][lane]};
  return corners;
}

/// The corners must include the true extremes along 0 and 90 degrees: for motion along one line,
/// those alone keep the flattened octagon from reaching on beyond its tips.
void set_octagon(const Corners& corners, std::size_t lane, Octagons& octagons) {
  // One rounding of slack keeps points that lie on an edge from being counted as outside.
  const double slack = 1.2e-7 * std::max(corners[0].first, corners[2].second);
  for (std::size_t j = 0; j < 4; ++j) {
    const Point from = corners[j];
    const Point to = j < 3 ? corners[j + 1] : Point{-corners[0].first, -corners[0].second};
    const double across_first = static_cast<double>(to.second) - from.second;
    const double across_second = static_cast<double>(from.first) - to.first;
    const double length = std::sqrt(across_first * across_first + across_second * across_second);
    const auto normal_first = static_cast<float>(length > 0 ? across_first / length : 0);
    const auto normal_second = static_cast<float>(length > 0 ? across_second / length : 0);
    octagons.normal_first[j][lane] = normal_first;
    octagons.normal_second[j][lane] = normal_second;
    octagons.reach[j][lane] =
        static_cast<float>(static_cast<double>(normal_first) * from.first +
                           static_cast<double>(normal_second) * from.second + slack);
  }
}

RotD percentiles(AnglePeaks& peaks, double scale) {
  float* const middle = peaks.data() + rotd_angles / 2;
  std::nth_element(peaks.data(), middle, peaks.data() + rotd_angles);
  const auto [least, below] = std::ranges::minmax(std::span(peaks.data(), middle));
  const float greatest = *std::max_element(middle, peaks.data() + rotd_angles);
  return {scale * least, scale * (static_cast<double>(below) + *middle) / 2, scale * greatest};
}

LanePoints& emptied_points() {
  thread_local LanePoints points;
  for (auto& lane : points) lane.clear();
  return points;
}

struct History {
  std::array<LaneValues, chunk_steps> first;
  std::array<LaneValues, chunk_steps> second;
};

/// For each RotD lane, the chunks where either response peaks and where both together do.
std::vector<std::size_t> strongest_chunks(const LaneGroup& group,
                                          std::array<std::span<const Checkpoint>, 2> logs) {
  std::array<LaneValues, 3> best{};
  std::array<std::array<std::uint32_t, 16>, 3> chunk_of{};
  for (std::uint32_t chunk = 0; chunk < logs[0].size(); ++chunk) {
    const LaneValues& first = logs[0][chunk].peak_x;
    const LaneValues& second = logs[1][chunk].peak_x;
    const auto challenge = [&](std::size_t j, std::size_t lane, float reach) {
      chunk_of[j][lane] = reach > best[j][lane] ? chunk : chunk_of[j][lane];
      best[j][lane] = std::max(best[j][lane], reach);
    };
#pragma omp simd
    for (std::size_t lane = 0; lane < 16; ++lane) {
      challenge(0, lane, first[lane]);
      challenge(1, lane, second[lane]);
      challenge(2, lane, first[lane] + second[lane]);
    }
  }
  std::vector<std::size_t> chunks;
  for (std::size_t lane = 0; lane < group.members.size(); ++lane) {
    if (!group.members[lane].rotd) continue;
    for (const auto& of_lane : chunk_of) chunks.push_back(of_lane[lane]);
  }
  std::ranges::sort(chunks);
  chunks.erase(std::unique(chunks.begin(), chunks.end()), chunks.end());
  return chunks;
}

}  // namespace

RotD rotate_series(std::span<const float> first, std::span<const float> second) {
  // The samples are dealt to the lanes, as if each lane were an oscillator.
  const std::size_t lanes = vector_lanes();
  History dealt{};
  const auto for_chunks = [&](auto visit) {
    for (std::size_t start = 0; start < first.size(); start += lanes * chunk_steps) {
      std::size_t rows = 0;
      for (std::size_t i = start; i < first.size() && rows < chunk_steps; i += lanes, ++rows) {
        const std::size_t bytes = std::min(lanes, first.size() - i) * sizeof(float);
        std::memcpy(dealt.first[rows].data(), &first[i], bytes);
        std::memcpy(dealt.second[rows].data(), &second[i], bytes);
      }
      visit(std::span(dealt.first).first(rows));
    }
  };
  Extremes extremes;
  for_chunks([&](auto rows) { widen_extremes(rows, dealt.second.data(), extremes); });

  // Gather every lane's extremes in the first lane, and give all lanes its octagon.
  for (std::size_t i = 0; i < 4 * lanes; ++i) {
    dealt.first[i].fill(extremes.first[i % 4][i / 4]);
    dealt.second[i].fill(extremes.second[i % 4][i / 4]);
  }
  widen_extremes(std::span(dealt.first).first(4 * lanes), dealt.second.data(), extremes);
  const Corners corners = corners_of(extremes, 0);
  Octagons octagons;
  for (std::size_t lane = 0; lane < lanes; ++lane) set_octagon(corners, lane, octagons);

  AnglePeaks peaks{};
  raise_angle_peaks(corners, peaks);
  LanePoints& outside = emptied_points();
  for_chunks([&](auto rows) { collect_outside(rows, dealt.second.data(), octagons, outside); });
  for (const auto& points : outside) raise_angle_peaks(points, peaks);
  return percentiles(peaks, 1);
}

void rotate_responses(const LaneGroup& group, std::array<const Feed*, 2> feeds,
                      std::array<std::span<const Checkpoint>, 2> logs, std::vector<RotD>& sd_cm) {
  History history;
  const auto replay = [&](std::size_t chunk) {
    const std::size_t first = chunk * chunk_steps;
    const std::size_t steps = std::min(chunk_steps, feeds[0]->steps - first);
    replay_chunk(group.steps, {&logs[0][chunk], &logs[1][chunk]},
                 {feeds[0]->values() + first, feeds[1]->values() + first}, steps,
                 {history.first.data(), history.second.data()});
    return std::span(history.first).first(steps);
  };

  Extremes extremes;
  for (const std::size_t chunk : strongest_chunks(group, logs)) {
    widen_extremes(replay(chunk), history.second.data(), extremes);
  }
  Octagons octagons;  // Left at zero, a lane's octagon holds everything.
  std::array<AnglePeaks, 16> peaks{};
  for (std::size_t lane = 0; lane < group.members.size(); ++lane) {
    if (!group.members[lane].rotd) continue;
    set_octagon(corners_of(extremes, lane), lane, octagons);
    raise_angle_peaks(corners_of(extremes, lane), peaks[lane]);
  }

  LanePoints& outside = emptied_points();
  const auto settle = [&](std::size_t at_least) {
    for (std::size_t lane = 0; lane < group.members.size(); ++lane) {
      if (outside[lane].size() < at_least) continue;
      raise_angle_peaks(outside[lane], peaks[lane]);
      outside[lane].clear();
    }
  };
  for (std::size_t chunk = 0; chunk < logs[0].size(); ++chunk) {
    if (octagons_hold(octagons, logs[0][chunk].peak_x, logs[1][chunk].peak_x)) continue;
    collect_outside(replay(chunk), history.second.data(), octagons, outside);
    settle(1024);
  }
  settle(1);

  for (std::size_t lane = 0; lane < group.members.size(); ++lane) {
    const LaneGroup::Member& member = group.members[lane];
    if (member.rotd) sd_cm[member.rotd_index] = percentiles(peaks[lane], 1 / member.omega);
  }
}

}  // namespace shakemill::kernels::cpu
