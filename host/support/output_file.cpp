#include "host/support/output_file.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <iostream>
#include <system_error>

#include "shakemill/error.hpp"

namespace shakemill {

OutputFile::OutputFile(const std::filesystem::path& path) : path_(path) {
  namespace fs = std::filesystem;
  if (path == "-") return;
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (fs::is_directory(status) || !path.has_filename()) fail("it names a folder; give a file name");
  // Renaming over /dev/stdout would replace the file that the shell has opened.
  const bool direct =
      fs::is_other(status) || path.parent_path() == "/dev" || path.parent_path() == "/dev/fd";
  if (!direct) {
    if (fs::is_regular_file(status) && fs::is_symlink(path, error)) path_ = fs::canonical(path);
    if (path_.has_parent_path()) {
      fs::create_directories(path_.parent_path(), error);
      if (error) fail(error.message());
    }
    static std::atomic<unsigned> serial{0};
    temporary_ = path_.parent_path() / fmt::format(".shakemill-{}-{}.part", getpid(), serial++);
  }
  file_.open(direct ? path_ : temporary_,
             std::ios::binary | (direct ? std::ios::app : std::ios::trunc));
  if (!file_) fail(std::generic_category().message(errno));
}

OutputFile::~OutputFile() {
  if (temporary_.empty()) return;
  std::error_code ignored;
  std::filesystem::remove(temporary_, ignored);
}

std::ostream& OutputFile::stream() { return path_ == "-" ? std::cout : file_; }

void OutputFile::commit() {
  stream().flush();
  if (file_.is_open()) file_.close();
  if (!stream()) fail(std::generic_category().message(errno));
  if (temporary_.empty()) return;
  std::error_code error;
  std::filesystem::rename(temporary_, path_, error);
  if (error) fail(error.message());
  temporary_.clear();
}

void OutputFile::fail(const std::string& cause) const {
  throw Error(
      fmt::format("cannot write {}: {}", path_ == "-" ? "the output" : path_.string(), cause));
}

}  // namespace shakemill
