#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "shakemill/recipe.hpp"
#include "shakemill/record.hpp"
#include "shakemill/result.hpp"

namespace shakemill::formats {

/// A channel of a run whose status is `ok`.
struct ProcessedChannel {
  const ChannelInfo& info;
  const ChannelResult& result;
  const Axes& axes;
  const Recipe& recipe;
};

/// Takes a run's channels one at a time, a record's channels together, and holds on to none.
class Writer {
 public:
  Writer() = default;
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;
  virtual ~Writer() = default;

  /// Throws Error if the output cannot be written, which ends the export.
  virtual void add(const ProcessedChannel& channel) = 0;
  virtual void finish() {}
};

struct WriterEntry {
  std::string_view name;  ///< For `export --as`.
  std::string_view summary;
  bool needs_series;  ///< Else it needs response spectra, and the series are not read.
  std::unique_ptr<Writer> (*open)(const std::filesystem::path& output);
};

std::span<const WriterEntry> writers();

std::unique_ptr<Writer> open_cosmos_v2_writer(const std::filesystem::path& output);
std::unique_ptr<Writer> open_cosmos_v3_writer(const std::filesystem::path& output);
std::unique_ptr<Writer> open_mseed_writer(const std::filesystem::path& output);
std::unique_ptr<Writer> open_asdf_writer(const std::filesystem::path& output);
std::unique_ptr<Writer> open_at2_writer(const std::filesystem::path& output);

/// At most `most` characters of printable ASCII; any other character becomes '?'.
std::string header_text(std::string_view text, std::size_t most);

/// As Fortran's 1PEw.d.
void append_exponential(std::string& text, double value, std::size_t width, int decimals);

/// What was done to the channel, for a header: ASCII lines of at most 78 characters.
std::vector<std::string> describe_processing(const ProcessedChannel& channel);

/// The output of a format that has a file per channel.
class OutputFolder {
 public:
  /// Makes the folder. Throws Error if it cannot.
  explicit OutputFolder(std::filesystem::path folder);

  /// A name from the channel's id that stays inside the folder and is no other channel's, also
  /// where letter case does not count. Ask once per channel.
  std::string stem_for(const ChannelInfo& channel);

  /// The file appears whole or not at all.
  void write(const std::string& file_name, std::string_view bytes) const;

 private:
  std::filesystem::path folder_;
  std::unordered_set<std::uint64_t> taken_;  ///< Hashes of the stems, in lower case.
};

}  // namespace shakemill::formats
