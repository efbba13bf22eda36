#include "host/pipeline/runs/outlet.hpp"

#include <algorithm>

#include "host/pipeline/runs/tally.hpp"

namespace shakemill::pipeline::runs {

void Outlet::deliver(std::size_t turn, const std::shared_ptr<const Block>& block,
                     std::span<const RecordResult> results) {
  std::unique_lock lock(mutex_);
  if (turn == next_turn_) {
    writing_ = true;
    lock.unlock();
    write_turn(*block, results);
  } else {
    lock.unlock();
    Waiting early{block, {results.begin(), results.end()}};
    lock.lock();
    waiting_.emplace(turn, std::move(early));
    lock.unlock();
  }
  write_waiting();
}

void Outlet::write_waiting() {
  while (true) {
    std::unique_lock lock(mutex_);
    if (writing_ || !waiting_.contains(next_turn_)) return;
    const auto next = waiting_.extract(next_turn_);
    writing_ = true;
    lock.unlock();
    write_turn(*next.mapped().block, next.mapped().results);
  }
}

void Outlet::write_turn(const Block& block, std::span<const RecordResult> results) {
  const ClaimedBatch& batch = *block.batch;
  const store::RunPlan& plan = target_.plan();
  if (batch.damaged) {
    file_.reset();
  } else {
    if (block.first == 0) {
      file_ = std::make_unique<Unfinished>(block.batch, target_);
    }
    for (std::size_t i = 0; i < results.size(); ++i) {
      file_->writer.add(results[i]);
      if (!results[i].adjusted.empty()) {
        if (!file_->adjusted) file_->adjusted = batch.selected;
        std::ranges::copy(
            results[i].adjusted,
            &file_->adjusted->channels[batch.selected.first_channel[block.first + i]]);
      }
      const std::span<const ChannelInfo> record = batch.selected.record(block.first + i);
      if (record.empty() || plan.replaced.contains(record.front().record_id)) continue;
      count_channels(record, results[i], file_->counts);
    }
  }
  // Publishing waits for the disk, so the next batch's turns go ahead meanwhile.
  const auto finished = block.end == batch.selected.records() ? std::move(file_) : nullptr;
  {
    const std::scoped_lock lock(mutex_);
    ++next_turn_;
    writing_ = false;
  }
  if (!finished) return;
  finished->writer.publish(finished->adjusted ? *finished->adjusted : batch.selected);
  published_(finished->counts);
}

}  // namespace shakemill::pipeline::runs
