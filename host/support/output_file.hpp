#pragma once

#include <filesystem>
#include <fstream>
#include <ostream>

namespace shakemill {

/// A file that appears whole under its name, or not at all. The folders above it are made.
/// "-" is standard output; devices and pipes are written directly. Failures throw Error.
class OutputFile {
 public:
  explicit OutputFile(const std::filesystem::path& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  /// Without `commit`, whatever had the name before stays as it was.
  ~OutputFile();

  std::ostream& stream();
  void commit();

 private:
  [[noreturn]] void fail(const std::string& cause) const;

  std::filesystem::path path_;
  std::filesystem::path temporary_;  ///< Empty when writing directly.
  std::ofstream file_;
};

}  // namespace shakemill
