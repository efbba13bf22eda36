#include "shakemill/verify.hpp"

#include <fmt/core.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <mutex>

#include "host/pipeline/backends.hpp"
#include "host/pipeline/runs/job_input.hpp"
#include "host/pipeline/verify/record_audit.hpp"
#include "host/support/control.hpp"

namespace shakemill {
namespace {

/// Where agency files are packed for the length of one call.
class ScratchArchive {
 public:
  ScratchArchive() {
    std::string pattern =
        (std::filesystem::temp_directory_path() / "shakemill-verify-XXXXXX").string();
    if (mkdtemp(pattern.data()) == nullptr)
      throw Error(
          fmt::format("{}: cannot make this folder. Set TMPDIR to a writable one.", pattern));
    folder_ = pattern;
  }
  ScratchArchive(const ScratchArchive&) = delete;
  ScratchArchive& operator=(const ScratchArchive&) = delete;
  ~ScratchArchive() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }

  [[nodiscard]] std::filesystem::path path() const { return folder_ / "archive"; }

 private:
  std::filesystem::path folder_;
};

/// Takes `wanted` of `total` records at even intervals.
class EvenSample {
 public:
  EvenSample(std::size_t wanted, std::size_t total)
      : wanted_(wanted), total_(total), credit_(total / 2) {}

  std::vector<std::size_t> among_next(std::size_t records) {
    std::vector<std::size_t> taken;
    for (std::size_t r = 0; r < records; ++r) {
      credit_ += wanted_;
      if (credit_ < total_) continue;
      credit_ -= total_;
      taken.push_back(r);
    }
    return taken;
  }

 private:
  std::size_t wanted_;
  std::size_t total_;
  std::size_t credit_;
};

}  // namespace

bool Verification::agrees() const {
  return channels > 0 && std::ranges::all_of(quantities, &Agreement::holds);
}

Verification verify(const VerifyOptions& options, const Control& control) {
  const Job& job = options.job;
  const pipeline::RecordAudit audit(job.recipe, job.corners);
  const auto backend = pipeline::open_backend(job.resources, control);
  std::optional<ScratchArchive> scratch;
  if (!pipeline::reads_archive(job)) scratch.emplace();
  pipeline::JobInput input(job, scratch ? scratch->path() : "", control);

  std::size_t records = 0;
  std::size_t channels = 0;
  input.for_each([&](const store::Batch& /*batch*/, const store::Catalogue& selected) {
    records += selected.records();
    channels += selected.channels.size();
  });
  const std::size_t wanted_channels =
      std::min(options.sample_channels.value_or(channels), channels);
  const std::size_t wanted =
      channels == 0 ? 0 : (wanted_channels * records + channels - 1) / channels;

  Verification verification{.backend =
                                fmt::format("{} ({})", backend->name(), backend->description())};
  pipeline::Ledger ledger;
  EvenSample sample(wanted, records);
  std::mutex mutex;
  Progress progress{.task = "verify", .unit = "records", .total = wanted};
  const auto check = [&](const store::Batch& batch, const store::Catalogue& selected,
                         std::size_t index) {
    const RecordResult result =
        audit.run(*backend, batch.read(selected, {&index, 1}).at(0), ledger);
    const auto compared = static_cast<std::size_t>(
        std::ranges::count(result.channels, Status::ok, &ChannelResult::status));
    const std::scoped_lock lock(mutex);
    verification.channels += compared;
    verification.channels_without_result += result.channels.size() - compared;
    ++progress.done;
    if (control.progress) control.progress(progress);
    stop_if_asked(control);
  };
  tbb::task_arena arena(thread_count(job.resources.threads));
  verification.problems =
      input.for_each([&](const store::Batch& batch, const store::Catalogue& selected) {
        const std::vector<std::size_t> taken = sample.among_next(selected.records());
        arena.execute([&] {
          tbb::parallel_for(std::size_t{0}, taken.size(),
                            [&](std::size_t i) { check(batch, selected, taken[i]); });
        });
      });
  verification.quantities = ledger.agreements();
  return verification;
}

Table to_table(const Verification& verification) {
  Table table{.columns = {"quantity", "max_error", "tolerance", "verdict", "compared", "ties",
                          "channel_id", "where"}};
  for (const Agreement& one : verification.quantities) {
    table.rows.push_back({one.quantity, one.error, one.tolerance, one.holds() ? "ok" : "DISAGREES",
                          static_cast<std::int64_t>(one.compared),
                          static_cast<std::int64_t>(one.ties), one.channel_id, one.where});
  }
  return table;
}

}  // namespace shakemill
