#include <sys/stat.h>

#include <cerrno>
#include <system_error>

#include "host/formats/film/film.hpp"
#include "host/pipeline/pack/workspace.hpp"
#include "host/support/encoding.hpp"
#include "host/support/text.hpp"

namespace shakemill::packing {
namespace {

class Walker {
 public:
  explicit Walker(Workspace& work) : work_(work), index_(work.index) {}

  void walk() {
    first_visit(work_.options.archive);
    for (const std::filesystem::path& input : work_.options.inputs) {
      // "a/.." is not "." where a is a link.
      const bool climbs = input.native().find("..") != std::string::npos;
      const std::filesystem::path path = climbs ? input : input.lexically_normal();
      if (meet(path.native(), std::filesystem::directory_entry(path, ignored_))) {
        index_.run("INSERT OR IGNORE INTO beside VALUES(?)", {path.parent_path().native()});
      }
    }
    // Real folders come before links, and by name, so a file's name never depends on luck.
    for (;;) {
      tables::Statement& next = index_.query("SELECT * FROM folder ORDER BY linked, path LIMIT 1");
      if (!next.step()) break;
      const std::int64_t linked = next.integer(0);
      const std::string path = next.text(1);
      next.restart();
      index_.run("DELETE FROM folder WHERE linked = ? AND path = ?", {linked, path});
      if (first_visit(path)) list(path);
    }
    set_film_parts_aside();
  }

 private:
  bool first_visit(const std::filesystem::path& folder) {
    struct stat status{};
    return stat(folder.c_str(), &status) != 0 ||
           index_.run("INSERT OR IGNORE INTO visited VALUES(?, ?)",
                      {static_cast<std::int64_t>(status.st_dev),
                       static_cast<std::int64_t>(status.st_ino)}) > 0;
  }

  void list(const std::filesystem::path& folder) {
    if (store::kind_of(folder) != store::FolderKind::other) {
      return note(folder, {.skipped = "a folder that shakemill wrote"});
    }
    std::error_code failure;
    for (std::filesystem::directory_iterator entry(folder, failure), end; entry != end;
         entry.increment(failure)) {
      meet(entry->path().native(), *entry);
    }
    if (failure) note(folder, {.problems = "cannot be listed: " + failure.message() + '.'});
  }

  /// True for a file.
  bool meet(std::string path, const std::filesystem::directory_entry& entry) {
    work_.reporter.check_stop();
    if (path.size() > 2 && path.starts_with("./")) path.erase(0, 2);
    if (entry.is_directory(ignored_)) {
      index_.run("INSERT OR IGNORE INTO folder VALUES(?, ?)",
                 {std::int64_t{entry.is_symlink(ignored_) ? 1 : 0}, path});
      return false;
    }
    if (entry.is_other(ignored_)) {
      note(path, {.skipped = "a pipe, socket or device"});
      return false;
    }
    index_.run("INSERT OR IGNORE INTO input VALUES(?)", {path});
    if (equals_ignoring_case(entry.path().extension().native(), ".toml")) {
      for (const std::filesystem::path& part : formats::film_coordinate_files(path)) {
        index_.run("INSERT OR IGNORE INTO film_part VALUES(?)", {part.lexically_normal().native()});
      }
    }
    return true;
  }

  void set_film_parts_aside() {
    for (tables::Statement& parts = index_.query("SELECT path FROM film_part"); parts.step();) {
      if (index_.run("DELETE FROM input WHERE path = ?", {parts.text(0)}) == 0) continue;
      note(parts.text(0),
           {.skipped = "coordinates, which are read through their film's description"});
    }
  }

  void note(const std::filesystem::path& path, FileNote outcome) {
    outcome.source = to_valid_utf8(path.native());
    note_file(index_, outcome);
  }

  Workspace& work_;
  Index& index_;
  std::error_code ignored_;  ///< A file that cannot be examined fails when it is read.
};

}  // namespace

void find_inputs(Workspace& work) { Walker(work).walk(); }

}  // namespace shakemill::packing
