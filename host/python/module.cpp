#include <chrono>
#include <future>
#include <mutex>
#include <utility>

#include "host/cli/commands.hpp"
#include "host/python/binding.hpp"
#include "host/support/printable.hpp"
#include "shakemill/error.hpp"

namespace shakemill::python {
namespace {

/// What the work has said since Python last heard.
struct News {
  std::vector<std::string> messages;
  std::optional<Progress> progress;
};

void tell(nb::handle listener, const News& news) {
  for (const std::string& message : news.messages) listener.attr("message")(printable(message));
  if (const std::optional<Progress>& now = news.progress) {
    listener.attr("progress")(now->task, now->unit, now->done, now->total);
  }
}

void translate_error(const std::exception_ptr& thrown, void* python_type) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Error& error) {
    PyErr_SetString(static_cast<PyObject*>(python_type), printable(error.what()).c_str());
  }
}

int run_command_line(const std::vector<nb::bytes>& arguments) {
  std::vector<std::string> words;
  words.reserve(arguments.size());
  for (const nb::bytes& argument : arguments) words.emplace_back(argument.c_str(), argument.size());
  const nb::gil_scoped_release released;
  return cli::run_program(cli::shakemill_program(), words);
}

}  // namespace

nb::str to_str(std::string_view text) {
  PyObject* const decoded =
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "backslashreplace");
  if (decoded == nullptr) throw nb::python_error();
  return nb::steal<nb::str>(decoded);
}

nb::list to_list(const std::vector<Problem>& problems) {
  nb::list list;
  for (const Problem& problem : problems) {
    list.append(nb::make_tuple(to_str(problem.where), to_str(problem.what)));
  }
  return list;
}

void run_watched(nb::handle listener, const std::function<void(const Control&)>& work) {
  std::mutex mutex;
  News news;
  std::atomic<bool> stop = false;
  const Control control{.progress =
                            [&](const Progress& progress) {
                              const std::scoped_lock lock(mutex);
                              news.progress = progress;
                            },
                        .message =
                            [&](const std::string& text) {
                              const std::scoped_lock lock(mutex);
                              news.messages.push_back(text);
                            },
                        .stop_requested = [&] { return stop.load(); }};
  std::future<void> outcome = std::async(std::launch::async, work, std::cref(control));
  try {
    for (bool finished = false; !finished;) {
      News latest;
      {
        const nb::gil_scoped_release released;
        finished = outcome.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready;
        const std::scoped_lock lock(mutex);
        latest = std::exchange(news, {});
      }
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      tell(listener, latest);
    }
  } catch (...) {
    stop = true;
    const nb::gil_scoped_release released;
    outcome.wait();
    throw;
  }
  outcome.get();
}

}  // namespace shakemill::python

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param): nanobind's signature.
  namespace python = shakemill::python;
  PyObject* const error = PyErr_NewExceptionWithDoc(
      "shakemill.Error", "Bad input or a bad choice; the text says where, and what to do.",
      PyExc_ValueError, nullptr);
  module.attr("Error") = nanobind::handle(error);
  nanobind::register_exception_translator(python::translate_error, error);

  module.attr("__version__") = SHAKEMILL_VERSION;
  module.def("run_command_line", python::run_command_line);
  python::bind_jobs(module);
  python::bind_tables(module);
  python::bind_arrays(module);
}
