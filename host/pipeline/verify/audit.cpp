#include "host/pipeline/verify/audit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "host/pipeline/verify/motion_audit.hpp"
#include "kernels/reference/backend.hpp"

namespace shakemill::pipeline {
namespace {

class AuditedBlock final : public kernels::Block {
 public:
  AuditedBlock(std::span<const kernels::Trace> traces, kernels::Backend& audited, Ledger& ledger)
      : traces_(traces.begin(), traces.end()),
        audited_(audited.load(traces)),
        reference_(kernels::reference::make_backend()->load(traces)),
        ledger_(ledger) {}

  std::vector<std::vector<double>> smoothed_spectra(
      std::span<const kernels::SpectrumPlan> plans) override {
    auto found = audited_->smoothed_spectra(plans);
    const auto expected = reference_->smoothed_spectra(plans);
    for (std::size_t i = 0; i < plans.size(); ++i) {
      audit_spectrum("signal and noise spectra", traces_[plans[i].segment.trace].name, found.at(i),
                     expected[i], ledger_);
    }
    return found;
  }

  std::vector<std::vector<double>> drift_ratios(
      std::span<const kernels::DriftPlan> plans) override {
    auto found = audited_->drift_ratios(plans);
    const auto expected = reference_->drift_ratios(plans);
    for (std::size_t i = 0; i < plans.size(); ++i) {
      // The ratios are already fractions of the displacement's peak.
      const std::size_t common = std::min(found.at(i).size(), expected[i].size());
      const std::string_view name = traces_[plans[i].segment.trace].name;
      if (common == 0 && !plans[i].trials.empty()) ledger_.note({drift_quantity, name, missing});
      for (std::size_t j = 0; j < common; ++j) {
        const bool verdicts_differ =
            (found[i][j] <= plans[i].limit) != (expected[i][j] <= plans[i].limit);
        ledger_.note({.quantity = drift_quantity,
                      .channel_id = name,
                      .error = std::abs(found[i][j] - expected[i][j]),
                      .tie = verdicts_differ},
                     [&] { return fmt::format("{:g} Hz", plans[i].trials[j].pass_hz); });
      }
    }
    return found;
  }

  std::vector<kernels::RecordMotion> correct_and_measure(
      std::span<const kernels::RecordPlan> plans) override {
    auto found = audited_->correct_and_measure(plans);
    for (std::size_t i = 0; i < plans.size(); ++i) {
      kernels::RecordPlan with_series = plans[i];
      with_series.return_series = true;
      audit_motion(traces_, plans[i], found.at(i),
                   reference_->correct_and_measure({&with_series, 1})[0], ledger_);
    }
    return found;
  }

 private:
  std::vector<kernels::Trace> traces_;
  std::unique_ptr<kernels::Block> audited_;
  std::unique_ptr<kernels::Block> reference_;
  Ledger& ledger_;
};

class Auditor final : public kernels::Backend {
 public:
  Auditor(kernels::Backend& audited, Ledger& ledger) : audited_(audited), ledger_(ledger) {}

  [[nodiscard]] std::string name() const override { return audited_.name(); }
  [[nodiscard]] std::string description() const override { return audited_.description(); }
  [[nodiscard]] std::size_t block_samples() const override { return audited_.block_samples(); }

  std::unique_ptr<kernels::Block> load(std::span<const kernels::Trace> traces) override {
    return std::make_unique<AuditedBlock>(traces, audited_, ledger_);
  }

 private:
  kernels::Backend& audited_;
  Ledger& ledger_;
};

}  // namespace

void Ledger::note(const Entry& entry, const std::function<std::string()>& where) {
  const double error =
      std::isnan(entry.error) ? std::numeric_limits<double>::infinity() : entry.error;
  add({.quantity = std::string(entry.quantity),
       .error = error,
       .tolerance = entry.tolerance,
       .channel_id = std::string(entry.channel_id),
       .compared = 1,
       .ties = entry.tie && error <= entry.tolerance ? 1U : 0U},
      where);
}

void Ledger::merge(const std::vector<Agreement>& others) {
  for (const Agreement& other : others) add(other, [&] { return other.where; });
}

void Ledger::add(const Agreement& agreement, const std::function<std::string()>& where) {
  const std::scoped_lock lock(mutex_);
  auto kept = std::ranges::lower_bound(agreements_, agreement.quantity, {}, &Agreement::quantity);
  if (kept == agreements_.end() || kept->quantity != agreement.quantity) {
    kept = agreements_.insert(
        kept, {.quantity = agreement.quantity, .error = -1, .tolerance = agreement.tolerance});
  }
  kept->compared += agreement.compared;
  kept->ties += agreement.ties;
  // Equal errors go to the first id, so that the threads' order does not show.
  if (agreement.error > kept->error ||
      (agreement.error == kept->error && agreement.channel_id < kept->channel_id)) {
    kept->error = agreement.error;
    kept->channel_id = agreement.channel_id;
    kept->where = where ? where() : "";
  }
}

std::vector<Agreement> Ledger::agreements() const {
  const std::scoped_lock lock(mutex_);
  return agreements_;
}

std::unique_ptr<kernels::Backend> make_auditor(kernels::Backend& audited, Ledger& ledger) {
  return std::make_unique<Auditor>(audited, ledger);
}

}  // namespace shakemill::pipeline
