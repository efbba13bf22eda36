#include "host/store/disk.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <system_error>

#include "host/support/limits.hpp"
#include "shakemill/error.hpp"

namespace shakemill::store {

Descriptor::Descriptor(const std::filesystem::path& path, int flags)
    : descriptor_(::open(path.c_str(), flags | O_CLOEXEC, 0666)) {}

Descriptor::~Descriptor() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void throw_write_error(const std::filesystem::path& path, int number) {
  const bool full = number == ENOSPC || number == EDQUOT || number == EFBIG;
  throw Error(fmt::format(
      "{}: cannot be written: {}. {}", path.string(),
      std::generic_category().message(number != 0 ? number : EIO),
      full ? "What was stored so far is valid: make room, and run the same command to go on."
           : "Choose an output folder that can be written to."));
}

void make_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw_write_error(folder, error.value());
}

void remove_path(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::remove_all(path, error);
  if (error) throw_write_error(path, error.value());
}

std::filesystem::path unfinished_path(const std::filesystem::path& path) {
  return path.string() + ".part";
}

void finish_file(const std::filesystem::path& path, std::string_view last_bytes) {
  const std::filesystem::path unfinished = unfinished_path(path);
  const auto fail = [&] {
    const int number = errno;
    ::unlink(unfinished.c_str());
    throw_write_error(path, number);
  };
  const Descriptor file(unfinished, O_WRONLY | O_APPEND | O_CREAT);
  if (!file) fail();
  while (!last_bytes.empty()) {
    const ssize_t written = ::write(file.get(), last_bytes.data(), last_bytes.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) last_bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  if (::fsync(file.get()) != 0 || ::rename(unfinished.c_str(), path.c_str()) != 0) fail();
  // Not every file system can sync a folder; a lost name only means that the work is done again.
  const Descriptor folder(path.parent_path(), O_RDONLY | O_DIRECTORY);
  if (folder) ::fsync(folder.get());
}

void replace_file(const std::filesystem::path& path, std::string_view bytes) {
  ::unlink(unfinished_path(path).c_str());
  if (read_file(path) != bytes) finish_file(path, bytes);
}

std::optional<std::string> read_file(const std::filesystem::path& path) {
  const Descriptor file(path, O_RDONLY);
  if (!file) return std::nullopt;
  std::string bytes;
  std::array<char, 1U << 16U> buffer{};
  while (bytes.size() <= limits::file_bytes) {
    const ssize_t count = ::read(file.get(), buffer.data(), buffer.size());
    if (count == 0) return bytes;
    if (count > 0) bytes.append(buffer.data(), static_cast<std::size_t>(count));
    if (count < 0 && errno != EINTR) break;
  }
  return std::nullopt;
}

std::string numbered_name(std::string_view stem, std::size_t number) {
  return fmt::format("{}-{:06}.h5", stem, number);
}

std::vector<std::size_t> numbers_in(const std::filesystem::path& folder, std::string_view stem) {
  std::vector<std::size_t> numbers;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    const std::string name = entry.path().filename().string();
    if (!name.starts_with(stem) || name.size() == stem.size()) continue;
    std::size_t number = 0;
    std::from_chars(name.data() + stem.size() + 1, name.data() + name.size(), number);
    if (number < limits::batches && name == numbered_name(stem, number)) numbers.push_back(number);
  }
  std::ranges::sort(numbers);
  return numbers;
}

}  // namespace shakemill::store
