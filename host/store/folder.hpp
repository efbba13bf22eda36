#pragma once

// What archives, runs and sweeps have in common.

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "shakemill/control.hpp"
#include "shakemill/error.hpp"
#include "shakemill/record.hpp"

namespace shakemill::store {

inline constexpr int format_version = 1;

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

/// The channels of one file, record after record.
struct Catalogue {
  std::vector<ChannelInfo> channels;
  std::vector<std::size_t> first_channel{0};  ///< One per record, then the number of channels.

  [[nodiscard]] std::size_t records() const { return first_channel.size() - 1; }
  [[nodiscard]] std::span<const ChannelInfo> record(std::size_t index) const {
    return std::span(channels).subspan(first_channel[index],
                                       first_channel[index + 1] - first_channel[index]);
  }
  void add(std::span<const ChannelInfo> record) {
    channels.insert(channels.end(), record.begin(), record.end());
    first_channel.push_back(channels.size());
  }
};

}  // namespace shakemill::store
