#include <fmt/core.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <atomic>
#include <cmath>
#include <functional>
#include <utility>

#include "host/formats/read.hpp"
#include "host/formats/seismic/calibrator.hpp"
#include "host/pipeline/pack/epoch_index.hpp"
#include "host/pipeline/pack/identity.hpp"
#include "host/pipeline/pack/spooled.hpp"
#include "host/pipeline/pack/unpacker.hpp"
#include "host/pipeline/pack/workspace.hpp"
#include "host/store/seal.hpp"
#include "host/support/encoding.hpp"
#include "host/support/printable.hpp"

namespace shakemill::packing {
namespace {

/// Files that need StationXML wait until all of it has been seen, wherever it lies.
class InputReader {
 public:
  explicit InputReader(Workspace& work) : work_(work), index_(work.index), epochs_(work) {}

  void read_all() {
    for (const std::filesystem::path& path : work_.options.read.inventories) load_inventory(path);
    read_first_pass();
    if (index_.number("SELECT count(*) FROM waiting") == 0) return;
    load_xml_beside_files();
    read_waiting_files();
  }

 private:
  using Visit = std::function<void(const std::string& name, Extent spooled)>;

  /// Visits the rows (name, offset, size) on all threads.
  void in_parallel(const char* sql, const Visit& visit) {
    tables::Statement& rows = index_.query(sql);
    bool ended = false;
    const auto work_through = [&] {
      while (!tbb::is_current_task_group_canceling()) {
        auto lock = index_.lock();
        ended = ended || !rows.step();
        if (ended) return;
        const std::string name = rows.text(0);
        const Extent spooled{rows.integer(1), rows.integer(2)};
        lock.unlock();
        visit(name, spooled);
        work_.reporter.advance(1);
      }
    };
    tbb::task_group threads;
    for (int i = 0; i < tbb::this_task_arena::max_concurrency(); ++i) threads.run(work_through);
    threads.wait();
  }

  void read_first_pass() {
    const auto must_wait = [this](std::string_view start) {
      return formats::may_need_inventory(start, work_.options.read);
    };
    const auto wait = [this](const std::string& name, Extent spooled) {
      const auto lock = index_.lock();
      index_.run("INSERT INTO waiting VALUES(?, ?, ?)", {name, spooled.offset, spooled.size});
    };
    const auto wants = [&](const std::string& path, std::string_view start) {
      if (!must_wait(start)) return true;
      wait(path, {});
      return false;
    };
    const auto take = [&](const std::string& name, std::string_view bytes, bool on_disk) {
      if (formats::is_station_xml(bytes)) return take_station_xml(name, bytes);
      if (!on_disk && must_wait(bytes)) return wait(name, work_.spool.append(bytes));
      take_records(name, bytes, on_disk);
    };
    Unpacker unpacker(work_.options.resources, work_.reporter,
                      {wants, take, std::bind_front(&InputReader::refuse, this)});
    work_.reporter.begin("pack", "files", index_.number("SELECT count(*) FROM input"));
    in_parallel("SELECT path, 0, 0 FROM input",
                [&](const std::string& path, Extent /*spooled*/) { unpacker.open(path); });
  }

  void read_waiting_files() {
    Unpacker unpacker(work_.options.resources, work_.reporter,
                      {[](const std::string&, std::string_view) { return true; },
                       std::bind_front(&InputReader::take_records, this),
                       std::bind_front(&InputReader::refuse, this)});
    work_.reporter.begin("calibrate", "files", index_.number("SELECT count(*) FROM waiting"));
    in_parallel("SELECT * FROM waiting", [&](const std::string& name, Extent spooled) {
      if (spooled.size == 0) return unpacker.open(name);
      const auto room = unpacker.room_for(spooled.size);
      take_records(name, work_.spool.read(spooled), false);
    });
  }

  static std::vector<formats::ChannelEpoch> epochs_in(const std::string& name,
                                                      std::string_view bytes) {
    try {
      return formats::read_station_xml(bytes, name);
    } catch (const Error& error) {
      throw BadInput(error.what());
    }
  }

  /// Loads the StationXML among files that are no inputs, and returns how many there were.
  std::size_t load_xml(const std::vector<std::filesystem::path>& files, EpochIndex::Origin origin) {
    std::atomic<std::size_t> loaded = 0;
    const auto complain = [&](const std::string& name, const BadInput& fault) {
      const std::string text = name + ": " + fault.what();
      if (origin == EpochIndex::Origin::given_by_option) throw Error("--inventory " + text);
      work_.reporter.message(text);
    };
    const auto take = [&](const std::string& name, std::string_view bytes, bool /*on_disk*/) {
      if (!formats::is_station_xml(bytes)) return;
      try {
        epochs_.add(epochs_in(name, bytes), origin);
        ++loaded;
      } catch (const BadInput& fault) {
        complain(name, fault);
      }
    };
    Unpacker unpacker(
        work_.options.resources, work_.reporter,
        {[](const std::string&, std::string_view start) { return formats::is_station_xml(start); },
         take, complain});
    for (const std::filesystem::path& file : files) {
      work_.reporter.check_stop();
      unpacker.open(file.native().starts_with("./") ? file.native().substr(2) : file.native());
    }
    return loaded;
  }

  void load_inventory(const std::filesystem::path& path) {
    std::vector<std::filesystem::path> files;
    std::error_code failure;
    if (!std::filesystem::is_directory(path, failure)) files.push_back(path);
    for (std::filesystem::recursive_directory_iterator entry(path, failure), end; entry != end;
         entry.increment(failure)) {
      if (entry->is_regular_file(failure)) files.push_back(entry->path());
    }
    if (load_xml(files, EpochIndex::Origin::given_by_option) > 0) return;
    throw Error(fmt::format("--inventory {}: it holds no FDSN StationXML.", path.string()));
  }

  void load_xml_beside_files() {
    for (tables::Statement& folders = index_.query("SELECT path FROM beside"); folders.step();) {
      const std::string folder = folders.text(0);
      load_xml(formats::xml_files_in(folder.empty() ? "." : folder), EpochIndex::Origin::found);
    }
  }

  void take_station_xml(const std::string& name, std::string_view bytes) {
    try {
      epochs_.add(epochs_in(name, bytes), EpochIndex::Origin::found);
    } catch (const BadInput& fault) {
      return refuse(name, fault);
    }
    const auto lock = index_.lock();
    note_file(index_, {.source = to_valid_utf8(name),
                       .checksum = store::hash_of(bytes),
                       .skipped = "StationXML, used for the responses of other files"});
  }

  void refuse(const std::string& name, const BadInput& fault) {
    const std::string source = to_valid_utf8(name);
    const auto lock = index_.lock();
    if (fault.loss == BadInput::Loss::everything) {
      // Its members' names lie between these two.
      const std::string first = source + '!';
      const std::string last = source + static_cast<char>('!' + 1);
      index_.run("DELETE FROM channel WHERE batch ISNULL AND source BETWEEN ? AND ?",
                 {first, last});
      index_.run("DELETE FROM file WHERE source BETWEEN ? AND ?", {first, last});
      index_.run("DELETE FROM epoch WHERE source BETWEEN ? AND ?", {first, last});
      index_.run("DELETE FROM waiting WHERE source BETWEEN ? AND ?",
                 {name + first.back(), name + last.back()});
    }
    note_file(index_, {.source = source, .problems = fault.what()});
  }

  void take_records(const std::string& name, std::string_view bytes, bool on_disk) {
    const std::filesystem::path parent = std::filesystem::path(name).parent_path();
    const formats::Reading reading = formats::read_source({.name = name,
                                                           .bytes = bytes,
                                                           .options = work_.options.read,
                                                           .inventory = &epochs_,
                                                           .folder = !on_disk         ? ""
                                                                     : parent.empty() ? "."
                                                                                      : parent});
    FileNote note{.source = to_valid_utf8(name),
                  .checksum = reading.channels.empty() ? store::hash_of(bytes)
                                                       : reading.channels[0].info.source_checksum,
                  .channels = static_cast<std::int64_t>(reading.channels.size()),
                  .skipped = reading.skipped};
    for (const std::string& problem : reading.problems) add_problem(note, problem);
    for (const Channel& channel : reading.channels) {
      if (!is_archived(channel.info, note)) spool_channel(channel);
    }
    const auto lock = index_.lock();
    if (reading.channels.empty()) excuse_if_archived(note);
    note_file(index_, note);
  }

  static void add_problem(FileNote& note, std::string_view problem) {
    const std::string name = printable(note.source) + ": ";
    if (problem.starts_with(name)) problem.remove_prefix(name.size());
    note.problems.append(note.problems.empty() ? "" : " ").append(problem);
  }

  /// A file that was packed with --units or StationXML is no fault when it is met without them.
  void excuse_if_archived(FileNote& note) {
    tables::Statement& found = index_.query(
        "SELECT count(*), total(source = ?) FROM channel WHERE checksum = ? AND batch NOTNULL",
        {note.source, note.checksum});
    if (!found.step() || found.integer(0) == 0) return;
    note.channels = found.integer(0);
    note.stored = found.integer(1);
    note.problems.clear();
  }

  bool is_archived(const ChannelInfo& info, FileNote& note) {
    const auto lock = index_.lock();
    tables::Statement& found = index_.query(
        "SELECT source, peak FROM channel WHERE checksum = ? AND position = ? AND batch NOTNULL",
        {info.source_checksum, static_cast<std::int64_t>(info.source_index)});
    if (!found.step()) return false;
    if (found.text(0) == info.source) ++note.stored;
    if (std::abs(found.real(1) - info.raw_peak_cm_s2) > 1e-4 * info.raw_peak_cm_s2) {
      add_problem(note, fmt::format("channel {}: the archive holds it with a peak of {:.7g} cm/s2, "
                                    "but now the unit or response gives {:.7g}. The archive is "
                                    "unchanged; if it is wrong, pack into a new one.",
                                    info.source_index + 1, found.real(1), info.raw_peak_cm_s2));
    }
    found.restart();
    return true;
  }

  void spool_channel(const Channel& channel) {
    const ChannelInfo& info = channel.info;
    std::string bytes;
    append_info(bytes, info);
    const auto info_size = static_cast<std::int64_t>(bytes.size());
    append_content(bytes, channel);
    const Extent extent = work_.spool.append(bytes);
    const auto fingerprint = static_cast<std::int64_t>(fingerprint_of(channel));
    const std::string sensor = sensor_key(info);
    const auto lock = index_.lock();
    index_.run("INSERT INTO channel VALUES(?, ?, ?, ?, ?, NULL, NULL, NULL, ?, ?, ?, ?)",
               {sensor, info.start_time.value_or(0), info.source, info.source_checksum,
                static_cast<std::int64_t>(info.source_index), fingerprint, extent.offset, info_size,
                extent.size});
  }

  Workspace& work_;
  Index& index_;
  EpochIndex epochs_;
};

}  // namespace

void read_inputs(Workspace& work) { InputReader(work).read_all(); }

}  // namespace shakemill::packing
