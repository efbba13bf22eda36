#include "host/store/folder.hpp"

#include <fmt/core.h>

#include <array>
#include <string_view>
#include <system_error>

#include "host/store/disk.hpp"

namespace shakemill::store {
namespace {

struct KindWords {
  std::string_view manifest;
  std::string_view noun;
  std::string_view command;
};

constexpr KindWords words_for(FolderKind kind) {
  constexpr std::array<KindWords, 4> words{{{},
                                            {"archive.json", "an archive", "pack"},
                                            {"run.json", "a run", "process"},
                                            {"sweep.json", "a sweep", "sweep"}}};
  return words.at(static_cast<std::size_t>(kind));
}

/// Other programs use these file names too, but not with this beginning.
bool has_manifest(const std::filesystem::path& folder, FolderKind kind) {
  std::error_code error;
  const std::filesystem::path path = manifest_path(folder, kind);
  if (!std::filesystem::is_regular_file(path, error)) return false;
  return std::filesystem::exists(folder / ".lock", error) ||
         read_file(path).value_or("").starts_with("{\n \"format_version\"");
}

}  // namespace

std::filesystem::path manifest_path(const std::filesystem::path& folder, FolderKind kind) {
  return folder / words_for(kind).manifest;
}

FolderKind kind_of(const std::filesystem::path& folder) {
  for (const FolderKind kind : {FolderKind::archive, FolderKind::run, FolderKind::sweep}) {
    if (has_manifest(folder, kind)) return kind;
  }
  if (!numbers_in(folder, batch_stem).empty()) return FolderKind::archive;
  return numbers_in(folder, result_stem).empty() ? FolderKind::other : FolderKind::run;
}

void require_kind(const std::filesystem::path& folder, FolderKind kind) {
  const FolderKind found = kind_of(folder);
  if (found == kind) return;
  const KindWords wanted = words_for(kind);
  std::error_code error;
  std::string cause = fmt::format("is not {}", wanted.noun);
  if (!std::filesystem::exists(folder, error)) cause = "does not exist";
  if (found != FolderKind::other) {
    cause = fmt::format("is {}, not {}", words_for(found).noun, wanted.noun);
  }
  throw Error(fmt::format("{}: {}. Name a folder that `shakemill {}` made.", folder.string(), cause,
                          wanted.command));
}

void require_free_for(const std::filesystem::path& folder, FolderKind kind) {
  if (folder.empty()) throw Error("No output folder was named.");
  std::error_code error;
  const FolderKind found = kind_of(folder);
  const bool is_file =
      std::filesystem::exists(folder, error) && !std::filesystem::is_directory(folder, error);
  if (!is_file && (found == kind || found == FolderKind::other)) return;
  throw Error(fmt::format("{}: is {}, so it cannot become {}. Choose another output folder.",
                          folder.string(), is_file ? "a file" : words_for(found).noun,
                          words_for(kind).noun));
}

void Catalogue::keep_if(const std::function<bool(std::span<const ChannelInfo>)>& wanted) {
  Catalogue kept;
  kept.channels.reserve(channels.size());
  for (std::size_t i = 0; i < records(); ++i) {
    if (!wanted(record(i))) continue;
    for (std::size_t k = first_channel[i]; k < first_channel[i + 1]; ++k) {
      kept.channels.push_back(std::move(channels[k]));
    }
    kept.first_channel.push_back(kept.channels.size());
    kept.stored_index.push_back(stored_index[i]);
  }
  *this = std::move(kept);
}

void Catalogue::leave_out(const ReplacedIds& replaced) {
  if (replaced.empty()) return;
  keep_if([&](auto record) { return record.empty() || !replaced.contains(record[0].record_id); });
}

}  // namespace shakemill::store
