#pragma once

// Text as editors and spreadsheets save it, turned into UTF-8 with '\n' line ends.

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace shakemill {

struct Utf8Character {
  char32_t code = 0;
  std::size_t length = 0;  ///< In bytes; zero if they are not valid UTF-8.
};

/// `text` must not be empty.
Utf8Character first_character(std::string_view text);

/// Keeps what is valid UTF-8, and reads any other byte as Windows-1252, which includes Latin-1.
std::string to_valid_utf8(std::string_view bytes);

bool is_ascii(std::string_view bytes);

/// Whether 8-bit text looks Cyrillic, Greek or East Asian rather than Western. Its code page cannot
/// be told, so what is not ASCII in it decodes wrongly.
bool has_unknown_code_page(std::string_view bytes);

/// Accepts UTF-8, UTF-16 and UTF-32, legacy code pages as above, and CR or CRLF line ends. Drops a
/// byte-order mark, and NULs and 0x1A at the end; a no-break space becomes a blank. The result
/// views `bytes` where nothing else has to change, and otherwise `storage`.
std::string_view decode_text(std::string_view bytes, std::string& storage);

/// Throws Error, with the path, if the file cannot be read or is larger than limits::file_bytes.
std::string read_whole_file(const std::filesystem::path& path);

/// The same, decoded.
std::string read_text_file(const std::filesystem::path& path);

}  // namespace shakemill
