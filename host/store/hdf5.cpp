#include "host/store/hdf5.hpp"

#include <charconv>
#include <string_view>

namespace shakemill::store {
namespace {

std::recursive_mutex& library_mutex() {
  static std::recursive_mutex mutex;
  return mutex;
}

}  // namespace

Hdf5Lock::Hdf5Lock() : lock_(library_mutex()) {
  // Thread-safe builds keep the error handler per thread.
  thread_local bool prepared = false;
  if (std::exchange(prepared, true)) return;
  // The library's clean-up at exit can crash on a file that a full disk kept from closing.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

Handle::~Handle() {
  if (id_ < 0) return;
  const Hdf5Lock lock;
  H5Idec_ref(id_);
}

int last_system_error() {
  // The library gives the number only within its messages.
  const auto find = [](unsigned /*depth*/, const H5E_error2_t* error, void* number) -> herr_t {
    constexpr std::string_view label = "errno = ";
    const std::string_view text = error->desc != nullptr ? error->desc : "";
    if (const auto at = text.rfind(label); at != std::string_view::npos) {
      std::from_chars(text.data() + at + label.size(), text.data() + text.size(),
                      *static_cast<int*>(number));
    }
    return 0;
  };
  int number = 0;
  const Hdf5Lock lock;
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, find, &number);
  return number;
}

}  // namespace shakemill::store
