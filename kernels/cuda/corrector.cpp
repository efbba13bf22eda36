#include "kernels/cuda/corrector.hpp"

#include <numbers>

namespace shakemill::kernels::cuda {
namespace {

double input_bin_hz(const RecordPlan& record) {
  return 1 / (record.input_dt_s * static_cast<double>(record.input_length));
}

double inverse_scale(const RecordPlan& record) {
  return 1 / static_cast<double>(record.input_length);
}

}  // namespace

DeviceChannel Corrector::add(const RecordPlan& record, const ChannelPlan& plan) {
  DeviceChannel channel{.record = &record,
                        .plan = &plan,
                        .acc = lane_.take<float>(plan.series.count),
                        .vel = lane_.take<float>(plan.series.count),
                        .dis = lane_.take<float>(plan.series.count)};
  const bool upsampled = record.bank->band_limited && !record.bank->oscillators.empty();
  if (plan.transfer || upsampled || record.fourier) add_spectrum(channel);

  if (plan.transfer) {
    add_inverse(channel, Quantity::acceleration, 1, channel.acc);
  } else {
    if (plan.integration == Integration::trapezoid) {
      channel.acc_low = lane_.take<float>(plan.series.count);
    }
    segment_rows_.push_back({traces_.exact_segment(plan.segment), channel.acc, channel.acc_low});
  }

  if (plan.integration == Integration::fourier) {
    const double bin_rad_s = 2 * std::numbers::pi * input_bin_hz(record);
    add_inverse(channel, Quantity::velocity, 1 / bin_rad_s, channel.vel);
    add_inverse(channel, Quantity::displacement, 1 / (bin_rad_s * bin_rad_s), channel.dis);
  } else if (plan.integration == Integration::given) {
    add_given(plan.velocity_trace, channel.vel);
    add_given(plan.displacement_trace, channel.dis);
  }
  return channel;
}

DeviceSpan<const InputTile> Corrector::add_input(const DeviceChannel& channel,
                                                 std::size_t substeps) {
  const ChannelPlan& plan = *channel.plan;
  const int steps = response_steps(plan, substeps);
  const DeviceSpan<InputTile> tiles = lane_.take<InputTile>(steps / InputTile::steps + 2);
  const DeviceSpan<float> out{reinterpret_cast<float*>(tiles.data) + (InputTile::steps - 1),
                              steps + 1};
  const std::size_t leading = plan.series.first - plan.response.first;

  if (channel.record->bank->band_limited) {
    inverse_rows_[to_index(channel.record->output_length * substeps)].push_back(
        {.bins = channel.bins,
         .quantity = Quantity::oscillator_input,
         .scale = static_cast<float>(inverse_scale(*channel.record)),
         .first = to_index(plan.series.first * substeps),
         .count = to_index(plan.series.count * substeps),
         .leading_zeros = to_index(leading * substeps),
         .out = out});
  } else {
    interpolation_rows_.push_back({channel.acc, to_index(leading), to_index(substeps), out});
  }
  return tiles;
}

void Corrector::enqueue() {
  const Arena::Scope scratch(lane_.arena());
  evaluate_segments(lane_.upload(segment_rows_), longest(segment_rows_, &SegmentRow::high),
                    lane_.stream());
  lane_.transform(FftDirection::forward, forward_rows_, lay_segments, keep_products);
  lane_.transform(FftDirection::inverse, inverse_rows_, lay_spectra, keep_windows);
  interpolate(lane_.upload(interpolation_rows_),
              longest(interpolation_rows_, &InterpolationRow::out), lane_.stream());
}

void Corrector::add_spectrum(DeviceChannel& channel) {
  const RecordPlan& record = *channel.record;
  const ChannelPlan& plan = *channel.plan;
  channel.bins = lane_.take<float2>(std::min(record.input_length, record.output_length) / 2 + 1);
  ForwardRow row{.segment = {.samples = channel.acc},
                 .position = to_index(plan.position),
                 .bins = channel.bins};
  if (plan.transfer) {
    row.segment = traces_.segment(plan.segment);
    row.has_transfer = true;
    row.transfer = math::make_transfer(*plan.transfer, input_bin_hz(record));
  }
  forward_rows_[to_index(record.input_length)].push_back(row);
}

void Corrector::add_inverse(const DeviceChannel& channel, Quantity quantity, double scale,
                            DeviceSpan<float> out) {
  inverse_rows_[to_index(channel.record->output_length)].push_back(
      {.bins = channel.bins,
       .quantity = quantity,
       .scale = static_cast<float>(scale * inverse_scale(*channel.record)),
       .first = to_index(channel.plan->series.first),
       .count = out.size,
       .leading_zeros = 0,
       .out = out});
}

void Corrector::add_given(std::size_t trace, DeviceSpan<float> out) {
  const Segment whole{.trace = trace, .window = {0, static_cast<std::size_t>(out.size)}};
  segment_rows_.push_back({.segment = traces_.exact_segment(whole), .high = out});
}

}  // namespace shakemill::kernels::cuda
