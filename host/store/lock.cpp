#include "host/store/lock.hpp"

#include <fcntl.h>

#include <cerrno>

namespace shakemill::store {
namespace {

std::filesystem::path prepared_lock_path(const std::filesystem::path& folder) {
  make_folder(folder);
  return folder / ".lock";
}

}  // namespace

FolderLock::FolderLock(const std::filesystem::path& folder)
    : file_(prepared_lock_path(folder), O_RDWR | O_CREAT) {
  if (!file_) throw_write_error(folder, errno);
}

bool FolderLock::try_exclusive(std::size_t slot) { return set(slot, F_WRLCK); }

bool FolderLock::try_shared(std::size_t slot) { return set(slot, F_RDLCK); }

void FolderLock::release(std::size_t slot) { set(slot, F_UNLCK); }

bool FolderLock::set(std::size_t slot, short type) {
  struct flock range{};
  range.l_type = type;
  range.l_whence = SEEK_SET;
  range.l_start = static_cast<off_t>(slot);
  range.l_len = 1;
  // Any other failure means a file system without locks, where shards and ranks must still work.
  return ::fcntl(file_.get(), F_OFD_SETLK, &range) == 0 || (errno != EAGAIN && errno != EACCES);
}

}  // namespace shakemill::store
