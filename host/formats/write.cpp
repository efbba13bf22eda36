#include "host/formats/write.hpp"

#include <fmt/core.h>
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <system_error>
#include <utility>

#include "host/support/output_file.hpp"
#include "host/support/text.hpp"
#include "shakemill/error.hpp"

namespace shakemill::formats {

std::span<const WriterEntry> writers() {
  static constexpr std::array table{
      WriterEntry{"cosmos-v2", "COSMOS V2: acceleration, velocity and displacement", true,
                  open_cosmos_v2_writer},
      WriterEntry{"cosmos-v3", "COSMOS V3: response spectra", false, open_cosmos_v3_writer},
      WriterEntry{"at2", "PEER AT2: acceleration in g", true, open_at2_writer},
      WriterEntry{"mseed", "miniSEED 2: acceleration in cm/s2", true, open_mseed_writer},
      WriterEntry{"asdf", "ASDF: acceleration in cm/s2, in one file", true, open_asdf_writer},
  };
  return table;
}

std::string header_text(std::string_view text, std::size_t most) {
  std::string ascii;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if ((byte & 0xc0U) != 0x80) ascii += byte >= ' ' && byte <= '~' ? c : '?';
  }
  return ascii.substr(0, most);
}

void append_exponential(std::string& text, double value, std::size_t width, int decimals) {
  std::array<char, 32> buffer{};
  char* const first = buffer.data();
  char* const last =
      std::to_chars(first, first + buffer.size(), value, std::chars_format::scientific, decimals)
          .ptr;
  std::replace(first, last, 'e', 'E');
  text.append(width - std::min<std::size_t>(width, last - first), ' ').append(first, last);
}

OutputFolder::OutputFolder(std::filesystem::path folder) : folder_(std::move(folder)) {
  if (folder_ == "-") throw Error("this format has a file for each channel. Give -o a folder.");
  std::error_code error;
  std::filesystem::create_directories(folder_, error);
  if (error) {
    throw Error(fmt::format("cannot make the folder {}: {}", folder_.string(), error.message()));
  }
}

std::string OutputFolder::stem_for(const ChannelInfo& channel) {
  constexpr std::size_t longest = 150;
  const std::string& id = channel.channel_id;
  std::string stem = id.substr(0, longest);
  for (std::size_t i = 0; i < stem.size(); ++i) {
    const char c = stem[i];
    const bool plain = (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
    const bool joiner = c == '.' || c == '-' || c == '+' || c == '~';
    if (!plain && !(joiner && i > 0)) stem[i] = '_';
  }
  // An id that had to change keeps its checksum, so that its name is the same in every export.
  if (stem != id || stem.empty()) stem += fmt::format("_{:08x}", XXH32(id.data(), id.size(), 0));
  const auto claim = [this](const std::string& name) {
    const std::string folded = lower(name);
    return taken_.insert(XXH3_64bits(folded.data(), folded.size())).second;
  };
  std::string name = stem;
  for (int copy = 2; !claim(name); ++copy) name = fmt::format("{}_{}", stem, copy);
  return name;
}

void OutputFolder::write(const std::string& file_name, std::string_view bytes) const {
  OutputFile file(folder_ / file_name);
  file.stream() << bytes;
  file.commit();
}

}  // namespace shakemill::formats
