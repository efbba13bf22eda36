#pragma once

// Blocks of numbers, as Fortran programs write them.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "host/formats/text/lines.hpp"
#include "shakemill/record.hpp"

namespace shakemill::formats {

/// 8F10.3 is {8, 10}.
struct Layout {
  static constexpr std::size_t separated = 0;  ///< A width: numbers are parted by blanks.

  std::size_t per_line;
  std::size_t width;
  std::size_t indent = 0;
};

/// The last thing in a line that reads like "(8f9.6)", "(1P5E15.7)" or "4F10.3".
std::optional<Layout> fortran_layout(std::string_view line);

/// Cuts `count` numbers by column, so that they may touch. If an editor has undone the columns,
/// they are cut at blanks. Throws Error for a block that is short, cut off or damaged. Takes whole
/// lines, so it can give more than `count`.
std::vector<double> read_block(Lines& lines, std::size_t count, Layout layout);

/// The same for numbers with blanks between them, any number to a line.
std::vector<double> read_separated(Lines& lines, std::size_t count);

/// Reads a row to a line, and gives the columns. More than `stated_rows` are kept, and flagged.
std::vector<std::vector<double>> read_rows(Lines& lines, std::size_t stated_rows, Layout layout,
                                           ChannelInfo& info);

/// Whether the first word of a line is a number.
bool starts_with_number(std::string_view line);

/// Passes over a block that is not needed. Throws Error if it is cut off.
void skip_block(Lines& lines, std::size_t count, Layout layout);

/// Throws Error if the text ends within `last`, which shows by its being shorter than the numbers
/// `before` it, that were written alike.
void require_whole_number(const Lines& lines, std::string_view before, std::string_view last);

/// A header's count of samples. Throws Error if it is missing or beyond the limit.
std::size_t sample_count(const Lines& lines, double stated);

/// Drops numbers past the header's count, in `numbers` or on the next lines, and flags the channel.
void drop_surplus(Lines& lines, std::size_t count, std::vector<double>& numbers, ChannelInfo& info);

/// Throws Error if a sample is the mark that its format has for a lost one.
void require_no_null(const std::vector<double>& values, double null);

/// Throws Error if what is left holds many numbers: a channel whose header was not recognised.
void require_no_more_data(Lines lines);

/// Throws Error if a file of several `channels` stops at a `number` below the recorder's `total`. A
/// file of one channel is taken to be whole, since agencies also issue a file per channel.
void require_last_channel(const Lines& lines, std::size_t channels, int number, int total);

/// The block of numbers in a header, whose slots count from 1.
class Slots {
 public:
  /// A field of asterisks, which Fortran writes for a number too wide, is missing.
  Slots(Lines& lines, std::size_t count, Layout layout);

  /// From now on slots that hold `null` are missing.
  void set_null(double null);

  /// Missing past the end of the block.
  double operator()(std::size_t slot) const;

  /// -1 where the slot is missing.
  [[nodiscard]] int whole(std::size_t slot) const;

 private:
  std::vector<double> values_;
};

/// Values with a fixed number of decimals become counts of their last digit, which loses nothing
/// and packs far smaller. The scale must be set before.
void set_values(Samples& samples, std::vector<double> values);

/// The same for alternating times and values.
void set_pairs(Samples& samples, const std::vector<double>& pairs);

}  // namespace shakemill::formats
