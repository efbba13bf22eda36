#pragma once

#include <hdf5.h>

#include <mutex>
#include <utility>

namespace shakemill::store {

/// Held around every HDF5 call, since most builds of the library are not thread-safe. It may be
/// taken again by the thread that holds it, and it keeps the library from printing errors.
class Hdf5Lock {
 public:
  Hdf5Lock();

 private:
  std::unique_lock<std::recursive_mutex> lock_;
};

/// Owns an HDF5 identifier of any kind. A negative one, as from a failed call, is held as none.
class Handle {
 public:
  Handle() = default;
  explicit Handle(hid_t id) : id_(id) {}
  Handle(Handle&& other) noexcept : id_(other.release()) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle();

  [[nodiscard]] hid_t id() const { return id_; }
  explicit operator bool() const { return id_ >= 0; }
  hid_t release() { return std::exchange(id_, H5I_INVALID_HID); }

 private:
  hid_t id_ = H5I_INVALID_HID;
};

/// The errno behind this thread's last failed HDF5 call, or 0.
int last_system_error();

}  // namespace shakemill::store
