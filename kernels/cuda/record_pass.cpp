#include <map>

#include "kernels/cuda/banks.hpp"
#include "kernels/cuda/corrector.hpp"
#include "kernels/cuda/passes.hpp"
#include "kernels/cuda/responses.hpp"
#include "kernels/cuda/rotations.hpp"
#include "kernels/cuda/series_measures.hpp"
#include "kernels/cuda/smoother.hpp"

namespace shakemill::kernels::cuda {
namespace {

/// Each stage first collects the rows of all records, and then works on them in a few launches.
class RecordStages {
 public:
  RecordStages(Lane& lane, DeviceTraces& traces)
      : lane_(lane),
        corrector_(lane, traces),
        series_(lane),
        smoother_(lane),
        responses_(lane, false),
        timed_responses_(lane, true),
        rotations_(lane) {}

  /// `motion` must stay where it is until run() has returned.
  void add(const RecordPlan& record, RecordMotion& motion) {
    motion.channels.resize(record.channels.size());
    std::vector<Channel> channels;
    channels.reserve(record.channels.size());
    for (std::size_t i = 0; i < record.channels.size(); ++i) {
      channels.push_back(add_channel(record, record.channels[i], motion.channels[i]));
    }
    if (record.pair) {
      add_pair(record, channels.at(record.pair->channels[0]), channels.at(record.pair->channels[1]),
               motion.pair);
    }
  }

  void run() {
    corrector_.enqueue();
    series_.enqueue();
    smoother_.enqueue();
    responses_.enqueue();
    timed_responses_.enqueue();
    rotations_.enqueue();
    series_.download_series();
    lane_.finish();

    series_.deliver();
    smoother_.deliver();
    responses_.deliver();
    timed_responses_.deliver();
    rotations_.deliver();
  }

 private:
  struct Channel {
    DeviceChannel corrected;
    std::map<std::size_t, DeviceSpan<const InputTile>> inputs;  ///< By substeps.
  };

  const DeviceBank& bank_of(const RecordPlan& record) {
    const auto [entry, is_new] = banks_.try_emplace(record.bank.get());
    if (is_new) entry->second = upload_bank(lane_, *record.bank);
    return entry->second;
  }

  Channel add_channel(const RecordPlan& record, const ChannelPlan& plan, ChannelMotion& motion) {
    Channel channel{corrector_.add(record, plan)};
    series_.add(channel.corrected, motion);
    add_fourier(record, channel.corrected.bins, {}, motion.fourier_cm_s);

    Responses& responses = record.bank->peak_times ? timed_responses_ : responses_;
    motion.oscillators.resize(record.bank->oscillators.size());
    for (const auto& [substeps, group] : bank_of(record).all) {
      channel.inputs[substeps] = corrector_.add_input(channel.corrected, substeps);
      responses.add(plan, substeps, channel.inputs[substeps], group, motion.oscillators);
    }
    return channel;
  }

  void add_pair(const RecordPlan& record, const Channel& first, const Channel& second,
                PairMotion& motion) {
    add_fourier(record, first.corrected.bins, second.corrected.bins, motion.eas_cm_s);
    if (!record.pair->rotd) return;

    rotations_.add_series(first.corrected, second.corrected, motion);
    const DeviceBank& bank = bank_of(record);
    motion.sd_cm.resize(bank.rotated_count);
    for (const auto& [substeps, group] : bank.rotated) {
      rotations_.add_oscillators({first.inputs.at(substeps), second.inputs.at(substeps)},
                                 response_steps(*first.corrected.plan, substeps), group,
                                 motion.sd_cm);
    }
  }

  void add_fourier(const RecordPlan& record, DeviceSpan<const float2> first,
                   DeviceSpan<const float2> second, std::vector<double>& result) {
    if (!record.fourier) return;
    smoother_.add({.first = first,
                   .second = second,
                   .length = record.output_length,
                   .smoothing = record.fourier.get(),
                   .dt_s = record.input_dt_s,
                   .result = &result});
  }

  Lane& lane_;
  std::map<const OscillatorBank*, DeviceBank> banks_;
  Corrector corrector_;
  SeriesMeasures series_;
  Smoother smoother_;
  Responses responses_;
  Responses timed_responses_;
  Rotations rotations_;
};

}  // namespace

std::vector<RecordMotion> record_pass(Lane& lane, DeviceTraces& traces,
                                      std::span<const RecordPlan> plans) {
  std::vector<RecordMotion> motions(plans.size());
  RecordStages stages(lane, traces);
  for (std::size_t i = 0; i < plans.size(); ++i) stages.add(plans[i], motions[i]);
  stages.run();
  return motions;
}

}  // namespace shakemill::kernels::cuda
