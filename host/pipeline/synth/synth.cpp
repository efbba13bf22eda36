#include "shakemill/synth.hpp"

#include <fmt/core.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <mutex>

#include "host/formats/knet_writer.hpp"
#include "host/support/control.hpp"
#include "shakemill/error.hpp"

namespace shakemill::pipeline::synthetic {
namespace {

constexpr std::size_t records_per_folder = 1000;
constexpr std::size_t most_records = 10'000'000;  // Keeps origin times before the year 2200.

std::filesystem::path folder_of(const SynthOptions& options, std::size_t index) {
  if (options.records <= records_per_folder) return options.folder;
  return options.folder / fmt::format("{:04}", index / records_per_folder);
}

void make_folders(const SynthOptions& options, const Control& control) {
  std::error_code error;
  if (std::filesystem::is_directory(options.folder, error) &&
      !std::filesystem::is_empty(options.folder, error) && control.message) {
    control.message(fmt::format("{} is not empty: files of the same name are replaced, others stay",
                                options.folder.string()));
  }
  for (std::size_t index = 0; index < options.records; index += records_per_folder) {
    const std::filesystem::path folder = folder_of(options, index);
    std::filesystem::create_directories(folder, error);
    if (error) {
      throw Error(fmt::format("{}: cannot make this folder ({}). Choose another place.",
                              folder.string(), error.message()));
    }
  }
}

/// Returns the bytes written.
std::uint64_t write_record(const SynthOptions& options, std::size_t index) {
  constexpr std::array faults{
      "", ": E-W dead", ": E-W clipped", ": E-W spike", ": late trigger", ": noise only"};
  const auto fault = static_cast<std::size_t>(synthetic_fault(options.model, index));
  const std::string memo = fmt::format("Synthetic record{}", faults.at(fault));
  std::uint64_t bytes = 0;
  for (const Channel& channel : synthetic_record(options.model, index).channels) {
    const std::filesystem::path path = folder_of(options, index) / channel.info.source;
    const std::string text = formats::knet_text(channel, memo);
    std::ofstream file(path, std::ios::binary);
    file.write(text.data(), std::ssize(text));
    file.close();
    if (!file) {
      throw Error(fmt::format("{}: cannot write ({}). Free some space or choose another folder.",
                              path.string(), std::strerror(errno)));
    }
    bytes += text.size();
  }
  return bytes;
}

SynthSummary write_records(const SynthOptions& options, const Control& control) {
  if (options.records == 0 || options.records > most_records) {
    throw Error(fmt::format("synth: {} records were asked for. Choose 1 to {}.", options.records,
                            most_records));
  }
  // A model out of range is refused here, before any folder is made.
  const std::size_t channels = synthetic_record(options.model, 0).channels.size();
  make_folders(options, control);
  SynthSummary summary;
  std::mutex mutex;
  const auto write_one = [&](std::size_t index) {
    const std::uint64_t bytes = write_record(options, index);
    const std::scoped_lock lock(mutex);
    summary.records += 1;
    summary.bad_records += synthetic_fault(options.model, index) == SynthFault::none ? 0 : 1;
    summary.files += channels;
    summary.bytes += bytes;
    if (control.progress) control.progress({"synth", "records", summary.records, options.records});
    stop_if_asked(control);
  };
  tbb::task_arena arena(thread_count(options.threads));
  arena.execute([&] { tbb::parallel_for(std::size_t{0}, options.records, write_one); });
  return summary;
}

}  // namespace
}  // namespace shakemill::pipeline::synthetic

namespace shakemill {

SynthSummary synth(const SynthOptions& options, const Control& control) {
  return pipeline::synthetic::write_records(options, control);
}

}  // namespace shakemill
