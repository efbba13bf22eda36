#pragma once

// One sealed HDF5 file, on its way out or in.

#include <cstddef>
#include <filesystem>
#include <mutex>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "host/store/disk.hpp"
#include "host/store/folder.hpp"
#include "host/store/hdf5.hpp"

namespace shakemill::store {

/// Text of a fixed width. HDF5 keeps text of variable length where no checksum covers it.
Handle text_type(std::size_t width);

/// Throws Error if a file's format is newer than this program's.
void require_known_format(const std::filesystem::path& path, long long version);

/// Written under a temporary name, which goes away unless the file is published.
class FileWriter {
 public:
  FileWriter(std::filesystem::path path, std::string_view kind);
  FileWriter(const FileWriter&) = delete;
  FileWriter& operator=(const FileWriter&) = delete;
  ~FileWriter();

  /// Passes on the result of an HDF5 call, or throws Error if that failed.
  template <typename Result>
  Result check(Result result) const {
    if (result < 0) throw_write_error(path_, last_system_error());
    return result;
  }

  /// `name` is "group/dataset". The dataset stays open as long as the file.
  hid_t create_dataset(const std::string& name, hid_t type, hid_t space, hid_t creation);

  void set_attribute(const char* name, std::string_view text) {
    set_attribute(file_.id(), name, text);
  }
  void set_attribute(hid_t object, const char* name, std::string_view text);

  /// Keeps the disk busy while the file grows, so that little is left for the final sync.
  void note_written(std::size_t bytes);

  void publish();

 private:
  void write_attribute(hid_t object, const char* name, hid_t type, const void* value);
  void close();

  std::filesystem::path path_;
  Descriptor descriptor_;
  Handle file_;
  std::vector<Handle> datasets_;
  std::set<std::string> groups_;
  std::size_t unsynced_bytes_ = 0;
  bool published_ = false;
};

class FileReader {
 public:
  /// Throws Damaged, or Error for a newer format.
  FileReader(std::filesystem::path path, std::string_view kind);

  /// Passes on the result of an HDF5 call about `what`, or throws Damaged if that failed.
  template <typename Result>
  Result check(Result result, std::string_view what) const {
    if (result < 0) fail(what);
    return result;
  }
  [[noreturn]] void fail(std::string_view what) const;

  [[nodiscard]] hid_t id() const { return file_.id(); }
  [[nodiscard]] bool has(const std::string& dataset) const;
  [[nodiscard]] std::string attribute(const char* name) const;

  /// Checks the whole file against its seal, the first time that it is called.
  void verify() const;

 private:
  std::filesystem::path path_;
  Handle file_;
  mutable std::mutex verifying_;
  mutable bool verified_ = false;
};

}  // namespace shakemill::store
