#pragma once

// What archives, runs and sweeps have in common.

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "shakemill/control.hpp"
#include "shakemill/error.hpp"
#include "shakemill/record.hpp"

namespace shakemill::store {

inline constexpr int format_version = 1;
inline constexpr const char* batch_stem = "batch";
inline constexpr const char* result_stem = "result";

/// A stored file is missing, cut off or altered; the other files can still be used. A file of a
/// newer format is not damaged: it raises a plain Error.
class Damaged : public Error {
 public:
  Damaged(const std::filesystem::path& file, const std::string& cause)
      : Error(file.string() + ": " + cause), problem_{file.string(), cause} {}

  [[nodiscard]] const Problem& problem() const { return problem_; }

 private:
  Problem problem_;
};

enum class FolderKind : std::uint8_t { other, archive, run, sweep };

/// `other` also for a file, and for a path that does not exist.
FolderKind kind_of(const std::filesystem::path& folder);

/// Throws Error, saying what the path is instead, unless it is a folder of this kind.
void require_kind(const std::filesystem::path& folder, FolderKind kind);

/// Throws Error if the path is a file, or a folder of another of our kinds.
void require_free_for(const std::filesystem::path& folder, FolderKind kind);

/// "archive.json", "run.json" or "sweep.json" in the folder.
std::filesystem::path manifest_path(const std::filesystem::path& folder, FolderKind kind);

/// Records that a later batch holds in a more complete form. Readers leave them out.
using ReplacedIds = std::set<std::string>;

/// The channels of one file, or of some of its records, record after record.
struct Catalogue {
  std::vector<ChannelInfo> channels;
  std::vector<std::size_t> first_channel{0};  ///< One per record, then the number of channels.
  std::vector<std::size_t> stored_index;      ///< Each record's position in its file.

  [[nodiscard]] std::size_t records() const { return first_channel.size() - 1; }
  [[nodiscard]] std::span<const ChannelInfo> record(std::size_t index) const {
    return std::span(channels).subspan(first_channel[index],
                                       first_channel[index + 1] - first_channel[index]);
  }

  void keep_if(const std::function<bool(std::span<const ChannelInfo> record)>& wanted);
  void leave_out(const ReplacedIds& replaced);
};

}  // namespace shakemill::store
