#pragma once

// Files that appear whole or not at all.

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace shakemill::store {

/// Owns a POSIX file descriptor. If opening fails it holds none, and errno says why.
class Descriptor {
 public:
  Descriptor(const std::filesystem::path& path, int flags);
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor();

  [[nodiscard]] int get() const { return descriptor_; }
  explicit operator bool() const { return descriptor_ >= 0; }

 private:
  int descriptor_;
};

/// Throws the Error for a write that failed with this errno.
[[noreturn]] void throw_write_error(const std::filesystem::path& path, int number);

void make_folder(const std::filesystem::path& folder);

/// Removes a file, or a folder with its contents, if it exists.
void remove_path(const std::filesystem::path& path);

/// The name under which a file is written, by whoever holds its lock.
std::filesystem::path unfinished_path(const std::filesystem::path& path);

/// Appends the last bytes to the unfinished file, syncs it and gives it its name.
void finish_file(const std::filesystem::path& path, std::string_view last_bytes);

/// Leaves the file alone if it holds these bytes already.
void replace_file(const std::filesystem::path& path, std::string_view bytes);

/// Empty if the file cannot be read.
std::optional<std::string> read_file(const std::filesystem::path& path);

/// Such as "batch-000012.h5".
std::string numbered_name(std::string_view stem, std::size_t number);

/// The numbers of a folder's files with such names, ascending.
std::vector<std::size_t> numbers_in(const std::filesystem::path& folder, std::string_view stem);

}  // namespace shakemill::store
