#include "host/pipeline/verify/trial.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/pipeline/verify/audit.hpp"

namespace shakemill::pipeline {

void BackendTrial::require_agreement(const Processor& processor, kernels::Backend& backend,
                                     std::span<const Record> records, const Control& control) {
  constexpr std::size_t enough_channels = 6;
  if (!backend.name().starts_with("cuda")) return;
  const std::scoped_lock lock(mutex_);
  for (std::size_t r = 0;
       r < records.size() && checked_channels_ < enough_channels && mismatch_.empty(); ++r) {
    Ledger ledger;
    const std::vector<RecordResult> results =
        processor.run(*make_auditor(backend, ledger), records.subspan(r, 1));
    checked_channels_ += static_cast<std::size_t>(
        std::ranges::count(results[0].channels, Status::ok, &ChannelResult::status));
    for (const Agreement& agreement : ledger.agreements()) {
      if (agreement.holds()) continue;
      mismatch_ = fmt::format(
          "{} ({}) disagrees with the reference: {} of {} is off by {:.2g}, and {:g} is allowed. "
          "Nothing from it was stored. Use "
          "--backend cpu, and please report the output of `verify`.",
          backend.name(), backend.description(), agreement.quantity, agreement.channel_id,
          agreement.error, agreement.tolerance);
    }
    if (mismatch_.empty() && checked_channels_ >= enough_channels && control.message) {
      control.message(fmt::format("{} agrees with the reference on the first {} channels",
                                  backend.name(), checked_channels_));
    }
  }
  if (!mismatch_.empty()) throw kernels::BackendFault(mismatch_);
}

}  // namespace shakemill::pipeline
