#include "host/pipeline/runs/job_input.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace shakemill::pipeline {
namespace {

PackSummary pack_job_files(const Job& job, const std::filesystem::path& archive,
                           const Control& control) {
  if (reads_archive(job)) return {};
  return pack(
      {.inputs = job.inputs, .archive = archive, .read = job.read, .resources = job.resources},
      control);
}

}  // namespace

bool reads_archive(const Job& job) {
  if (job.inputs.empty()) throw Error("No input was named. Give an archive, or agency files.");
  std::error_code error;
  if (std::ranges::none_of(job.inputs, [&](const auto& path) { return exists(path, error); })) {
    throw Error(fmt::format("{}: does not exist. Give an archive, or agency files.",
                            job.inputs.front().string()));
  }
  for (const std::filesystem::path& input : job.inputs) {
    if (store::kind_of(input) == store::FolderKind::other) continue;
    store::require_kind(input, store::FolderKind::archive);
    if (job.inputs.size() == 1) return true;
    throw Error(fmt::format(
        "{}: is an archive, which must be the only input. Add the other files to it with pack.",
        input.string()));
  }
  return false;
}

JobInput::JobInput(const Job& job, const std::filesystem::path& own_archive, const Control& control)
    : selector_(job.selection, tables::Scope::archive),
      packed_(pack_job_files(job, own_archive, control)),
      archive_(reads_archive(job) ? job.inputs.front() : own_archive) {}

void JobInput::select(store::Catalogue& catalogue) {
  for (ChannelInfo& channel : catalogue.channels) selector_.fill(channel);
  catalogue.keep_if([&](std::span<const ChannelInfo> record) {
    return std::ranges::any_of(record, [&](const auto& info) { return selector_.matches(info); });
  });
}

std::vector<Problem> JobInput::for_each(
    const std::function<void(const store::Batch&, const store::Catalogue&)>& visit) {
  std::vector<Problem> problems = archive_.for_each([&](const store::Batch& batch) {
    store::Catalogue catalogue = batch.catalogue();
    select(catalogue);
    visit(batch, catalogue);
  });
  problems.insert(problems.begin(), packed_.failed.begin(), packed_.failed.end());
  return problems;
}

}  // namespace shakemill::pipeline
