#pragma once

#include <cstddef>
#include <filesystem>

#include "host/store/disk.hpp"

namespace shakemill::store {

/// Numbered locks on a folder. The kernel holds them, so they end with this object or with the
/// process, however that ends. Two objects exclude each other within one process too.
class FolderLock {
 public:
  /// Makes the folder if need be. Throws Error if it cannot be written to.
  explicit FolderLock(const std::filesystem::path& folder);

  /// These return false at once if another holder is in the way.
  [[nodiscard]] bool try_exclusive(std::size_t slot);
  [[nodiscard]] bool try_shared(std::size_t slot);
  void release(std::size_t slot);

 private:
  bool set(std::size_t slot, short type);

  Descriptor file_;
};

}  // namespace shakemill::store
