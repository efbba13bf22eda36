#pragma once

// What the parts of the extension module share. The typed API is in shakemill/*.py.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "shakemill/control.hpp"
#include "shakemill/table.hpp"

namespace shakemill::python {

namespace nb = nanobind;

/// Bytes that are not UTF-8, as in some file names, become escapes.
nb::str to_str(std::string_view text);

/// A NumPy array that takes over the vector's memory.
template <class T>
nb::object to_array(std::vector<T> values) {
  auto kept = std::make_unique<std::vector<T>>(std::move(values));
  const nb::capsule owner(kept.get(),
                          [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
  std::vector<T>& array = *kept.release();
  return nb::cast(nb::ndarray<nb::numpy, T>(array.data(), {array.size()}, owner));
}

/// A list of (where, what).
nb::list to_list(const std::vector<Problem>& problems);

/// Runs `work` on a thread of its own. The caller's thread, the only one on which Python sees
/// Ctrl-C, waits without the GIL and passes on what happens to `listener.message(text)` and
/// `listener.progress(task, unit, done, total)`. An exception from those stops the work.
void run_watched(nb::handle listener, const std::function<void(const Control&)>& work);

void bind_jobs(nb::module_& module);
void bind_tables(nb::module_& module);
void bind_arrays(nb::module_& module);

/// A list of (name, numbers, whole, codes, labels), one for each column; see _tables.py.
nb::list to_columns(const Table& table);

}  // namespace shakemill::python
