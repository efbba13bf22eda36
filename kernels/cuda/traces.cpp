#include "kernels/cuda/traces.hpp"

#include <algorithm>
#include <numbers>

namespace shakemill::kernels::cuda {
namespace {

/// Uploads narrow(sample - mean) for the traces, end to end.
template <typename Narrow>
DeviceSpan<const float> upload_traces(Lane& lane, std::span<const Trace> traces, Narrow narrow) {
  std::size_t total = 0;
  for (const Trace& trace : traces) total += trace.samples.size();
  const DeviceSpan<float> copy = lane.take<float>(total);

  auto trace = traces.begin();
  std::size_t done = 0;
  lane.staging().upload(copy.data, total * sizeof(float), [&](std::span<std::byte> piece) {
    std::span room(reinterpret_cast<float*>(piece.data()), piece.size() / sizeof(float));
    while (!room.empty()) {
      const std::size_t count = std::min(room.size(), trace->samples.size() - done);
      std::ranges::transform(
          trace->samples.subspan(done, count), room.begin(),
          [&, mean = trace->mean](double value) { return narrow(value - mean); });
      room = room.subspan(count);
      done += count;
      if (done == trace->samples.size()) {
        ++trace;
        done = 0;
      }
    }
  });
  return copy;
}

constexpr auto high_part = [](double value) { return split(value).high; };
constexpr auto low_part = [](double value) { return split(value).low; };

Trace within(const Trace& trace, Window window) {
  return {trace.samples.subspan(window.first, window.count), trace.mean};
}

ExactTaper exact_taper(std::size_t length) {
  if (length == 0) return {};
  return {to_index(length), split(std::numbers::pi / 2 / static_cast<double>(length))};
}

}  // namespace

DeviceTraces::DeviceTraces(Lane& lane, std::span<const Trace> traces)
    : lane_(lane), traces_(traces.begin(), traces.end()) {
  lane.arena().clear();
  std::size_t room = lane.arena().capacity() / 8 / sizeof(float);
  std::vector<std::size_t> indices;
  std::vector<Trace> staying;
  for (std::size_t i = 0; i < traces.size(); ++i) {
    if (traces[i].samples.size() > room) continue;
    room -= traces[i].samples.size();
    indices.push_back(i);
    staying.push_back(traces[i]);
  }

  const DeviceSpan<const float> all = upload_traces(lane, staying, high_part);
  int first = 0;
  for (const std::size_t i : indices) {
    resident_[i] = all.subspan(first, to_index(traces[i].samples.size()));
    first += resident_[i].size;
  }
}

DeviceSegment DeviceTraces::segment(const Segment& segment) {
  return {.samples = samples(segment),
          .intercept = static_cast<float>(segment.intercept - traces_.at(segment.trace).mean),
          .slope = static_cast<float>(segment.slope),
          .taper_front = static_cast<float>(segment.taper_front),
          .taper_back = static_cast<float>(segment.taper_back)};
}

ExactSegment DeviceTraces::exact_segment(const Segment& segment) {
  const Trace part = within(traces_.at(segment.trace), segment.window);
  return {.high = samples(segment),
          .low = upload_traces(lane_, {&part, 1}, low_part),
          .intercept = split(segment.intercept - part.mean),
          .slope = split(segment.slope),
          .front = exact_taper(segment.taper_front),
          .back = exact_taper(segment.taper_back)};
}

bool DeviceTraces::evict() {
  if (resident_.empty()) return false;
  resident_.clear();
  lane_.arena().clear();
  return true;
}

DeviceSpan<const float> DeviceTraces::samples(const Segment& segment) {
  if (const auto found = resident_.find(segment.trace); found != resident_.end()) {
    return found->second.subspan(to_index(segment.window.first), to_index(segment.window.count));
  }
  const Trace part = within(traces_.at(segment.trace), segment.window);
  return upload_traces(lane_, {&part, 1}, high_part);
}

}  // namespace shakemill::kernels::cuda
