#include "host/support/encoding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <memory>
#include <optional>
#include <system_error>

#include "host/support/limits.hpp"
#include "host/support/printable.hpp"
#include "shakemill/error.hpp"

namespace shakemill {
namespace encoding {
namespace {

constexpr char32_t replacement_character = 0xFFFD;

/// Bytes 0x80 to 0x9F, the only ones where Windows-1252 differs from Unicode.
constexpr std::u32string_view windows_1252 =
    U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
static_assert(windows_1252.size() == 32);

bool is_character(char32_t code) { return code < 0xD800 || (code >= 0xE000 && code <= 0x10FFFF); }

void append_utf8(std::string& text, char32_t code) {
  if (!is_character(code)) code = replacement_character;
  constexpr std::array<unsigned, 4> lead{0x00, 0xC0, 0xE0, 0xF0};
  unsigned following = (code >= 0x80 ? 1 : 0) + (code >= 0x800 ? 1 : 0) + (code >= 0x10000 ? 1 : 0);
  text += static_cast<char>(lead.at(following) | (code >> (6 * following)));
  while (following-- > 0) text += static_cast<char>(0x80U | ((code >> (6 * following)) & 0x3FU));
}

std::size_t ascii_length(std::string_view bytes) {
  std::size_t length = 0;
  for (std::array<std::uint64_t, 4> block{}; length + sizeof block <= bytes.size();
       length += sizeof block) {
    std::memcpy(block.data(), bytes.data() + length, sizeof block);
    if (((block[0] | block[1] | block[2] | block[3]) & 0x8080808080808080U) != 0) break;
  }
  while (length < bytes.size() && static_cast<unsigned char>(bytes[length]) < 0x80) ++length;
  return length;
}

struct WideForm {
  std::size_t unit_bytes;
  bool big_endian;
};

std::optional<WideForm> wide_form(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return WideForm{4, false};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return WideForm{4, true};
  if (bytes.starts_with("\xFF\xFE")) return WideForm{2, false};
  if (bytes.starts_with("\xFE\xFF")) return WideForm{2, true};

  // Without a mark, UTF-16 shows by a NUL beside nearly every character.
  const std::size_t pairs = std::min<std::size_t>(bytes.size() / 2, 64);
  std::array<std::size_t, 2> nuls{};
  for (std::size_t i = 0; i < 2 * pairs; ++i) nuls.at(i % 2) += bytes[i] == '\0' ? 1 : 0;
  if (std::min(nuls[0], nuls[1]) > 0 || 2 * (nuls[0] + nuls[1]) <= pairs) return std::nullopt;
  return WideForm{2, nuls[0] > 0};
}

std::string from_wide(std::string_view bytes, WideForm form) {
  const std::size_t units = bytes.size() / form.unit_bytes;
  const auto unit = [&](std::size_t index) {
    char32_t code = 0;
    for (std::size_t i = 0; i < form.unit_bytes; ++i) {
      const std::size_t byte = form.big_endian ? i : form.unit_bytes - 1 - i;
      code = code << 8U | static_cast<unsigned char>(bytes[index * form.unit_bytes + byte]);
    }
    return code;
  };
  std::string text;
  text.reserve(units);
  for (std::size_t i = 0; i < units; ++i) {
    char32_t code = unit(i);
    if (code >> 10U == 0xD800 >> 10U && i + 1 < units && unit(i + 1) >> 10U == 0xDC00 >> 10U) {
      code = 0x10000 + ((code & 0x3FFU) << 10U | (unit(++i) & 0x3FFU));
    }
    append_utf8(text, code);
  }
  return text;
}

std::string replace_all(std::string_view text, std::string_view from, std::string_view to) {
  std::string replaced;
  replaced.reserve(text.size());
  for (std::size_t at = 0; (at = text.find(from)) != std::string_view::npos;) {
    replaced.append(text.substr(0, at)).append(to);
    text.remove_prefix(at + from.size());
  }
  replaced.append(text);
  return replaced;
}

std::string with_newlines(std::string_view text) {
  std::string joined;
  joined.reserve(text.size());
  for (std::size_t at = 0; (at = text.find('\r')) != std::string_view::npos;) {
    joined.append(text.substr(0, at)) += '\n';
    text.remove_prefix(at + 1);
    // A file that was converted twice ends its lines with CR CR LF.
    text.remove_prefix(text.starts_with("\r\n") ? 2 : text.starts_with('\n') ? 1 : 0);
  }
  joined.append(text);
  return joined;
}

}  // namespace
}  // namespace encoding

Utf8Character first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return {lead, 1};
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length < 2 || length > 4 || length > text.size()) return {};
  char32_t code = lead & (0x7FU >> length);
  for (const char c : text.substr(1, length - 1)) {
    const auto byte = static_cast<unsigned char>(c);
    if ((byte & 0xC0U) != 0x80) return {};
    code = (code << 6U) | (byte & 0x3FU);
  }
  constexpr std::array<char32_t, 3> least{0x80, 0x800, 0x10000};
  if (code < least.at(length - 2) || !encoding::is_character(code)) return {};
  return {code, length};
}

std::string to_valid_utf8(std::string_view bytes) {
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    std::size_t valid = encoding::ascii_length(bytes);
    if (valid == 0) valid = first_character(bytes).length;
    if (valid == 0) {
      const auto byte = static_cast<unsigned char>(bytes.front());
      encoding::append_utf8(text, byte < 0xA0 ? encoding::windows_1252[byte - 0x80] : byte);
    }
    text.append(bytes.substr(0, valid));
    bytes.remove_prefix(std::max<std::size_t>(valid, 1));
  }
  return text;
}

bool is_ascii(std::string_view bytes) { return encoding::ascii_length(bytes) == bytes.size(); }

bool has_unknown_code_page(std::string_view bytes) {
  if (encoding::wide_form(bytes)) return false;
  const auto is_high = [](char c) { return static_cast<unsigned char>(c) >= 0x80; };
  while (bytes.remove_prefix(encoding::ascii_length(bytes)), !bytes.empty()) {
    const std::string_view run(bytes.begin(),
                               std::find_if_not(bytes.begin(), bytes.end(), is_high));
    // Western words seldom have three accents in a row, and 0x81 to 0x83 start Japanese kana.
    const bool foreign = run.size() >= 3 || (run.front() >= '\x81' && run.front() <= '\x83');
    if (foreign && to_valid_utf8(run) != run) return true;
    bytes.remove_prefix(run.size());
  }
  return false;
}

std::string_view decode_text(std::string_view bytes, std::string& storage) {
  constexpr std::string_view byte_order_mark = "\uFEFF";
  std::string_view text = bytes;
  if (const auto form = encoding::wide_form(text))
    text = storage = encoding::from_wide(text, *form);
  if (!is_ascii(text)) {
    // Files that were joined carry a mark each, so it can stand anywhere.
    storage = encoding::replace_all(to_valid_utf8(text), byte_order_mark, "");
    text = storage = encoding::replace_all(storage, "\u00A0", " ");
  }
  if (text.find('\r') != std::string_view::npos) text = storage = encoding::with_newlines(text);
  while (text.ends_with('\0') || text.ends_with('\x1A')) text.remove_suffix(1);
  return text;
}

std::string read_whole_file(const std::filesystem::path& path) {
  const auto refusal = [&path](const std::string& why) {
    return Error(fmt::format("{}: {}", printable(path.string()), why));
  };
  // Asking for the size first also refuses folders, and pipes, which would block.
  std::error_code failure;
  const std::uintmax_t size = std::filesystem::file_size(path, failure);
  if (failure) throw refusal("cannot be read: " + failure.message() + '.');
  if (size > limits::file_bytes) {
    throw refusal(
        fmt::format("its {} bytes are over the limit of {}. Split it.", size, limits::file_bytes));
  }
  const auto close = [](std::FILE* open) { std::fclose(open); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"), close);
  if (!file) throw refusal("cannot be read: " + std::generic_category().message(errno) + '.');
  std::string bytes(size, '\0');
  if (std::fread(bytes.data(), 1, bytes.size(), file.get()) != bytes.size()) {
    throw refusal("cannot be read to its end. It may have changed meanwhile; try again.");
  }
  return bytes;
}

std::string read_text_file(const std::filesystem::path& path) {
  std::string storage;
  return std::string(decode_text(read_whole_file(path), storage));
}

}  // namespace shakemill
