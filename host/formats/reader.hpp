#pragma once

// What the reader of one format provides, and what it is given. readers.cpp holds the table.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "host/formats/read.hpp"
#include "shakemill/error.hpp"

namespace shakemill::formats {

/// Takes a file's channels in their order, checks each and fills in what all formats share: source,
/// index, checksum, format, length and raw peak. Its messages get the file's name in front.
class Collector {
 public:
  Collector(const Source& source, std::string_view format);

  /// A channel that fails a check becomes a problem. Evenly spaced times become a step. The
  /// header's peak may differ from the samples' by `peak_rounding_cm_s2` before it is flagged.
  void add(Channel channel, double peak_rounding_cm_s2 = 0);

  /// Runs `read`, which adds one channel. An Error from it costs that channel alone.
  void attempt(const std::function<void()>& read);

  /// Runs `inspect`, which looks at what surrounds the channels. An Error from it is a problem.
  void check(const std::function<void()>& inspect);

  /// A channel that cannot be read. It keeps its place in the numbering.
  void lose_channel(std::string_view why);

  /// A channel that is not acceleration. It keeps its place in the numbering.
  void skip_channel(std::string_view why);

  /// Damage that belongs to no one channel.
  void problem(std::string_view why);

  /// The file, or a part that is no channel, is not an acceleration record.
  void skip(std::string_view why);

  /// Another file that the channels are made from. The checksum of later channels covers it.
  void depend_on(std::string_view bytes);

  [[nodiscard]] Reading finish() &&;

 private:
  std::string name_;
  std::string checksum_;
  std::size_t next_index_ = 0;
  Reading reading_;
};

/// Readers are asked in this order. Bare text has no header of its own to be known by.
enum class Content : std::uint8_t { binary, text, bare_text };

struct Reader {
  std::string_view format;
  Content content;
  /// A binary reader sees the whole file. A text reader sees its first 16 kB or so, decoded, and is
  /// asked again from each of the next few lines, in case a title stands above the header.
  bool (*recognises)(std::string_view start);
  /// For a text reader `source.bytes` is UTF-8 with '\n' line ends, from the recognised line on.
  /// An Error that it throws becomes a problem; the channels added until then are kept.
  void (*read)(const Source& source, Collector& out);
};

/// In the order in which they are asked.
std::span<const Reader* const> readers();

}  // namespace shakemill::formats
