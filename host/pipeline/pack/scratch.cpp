#include "host/pipeline/pack/scratch.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

#include "shakemill/error.hpp"

namespace shakemill::packing {
namespace {

constexpr const char* scratch_schema = R"(
  -- The walk: folders still to list, folders seen, and the files found.
  CREATE TABLE folder(linked, path, PRIMARY KEY(linked, path)) WITHOUT ROWID;
  CREATE TABLE visited(device, inode, PRIMARY KEY(device, inode)) WITHOUT ROWID;
  CREATE TABLE input(path PRIMARY KEY) WITHOUT ROWID;
  -- Folders of files that were named singly, whose StationXML applies too.
  CREATE TABLE beside(path PRIMARY KEY) WITHOUT ROWID;
  -- Coordinate files, which are read through the description of their film.
  CREATE TABLE film_part(path PRIMARY KEY) WITHOUT ROWID;
  -- Files that wait for the StationXML: on disk, or in the spool if they have a size.
  CREATE TABLE waiting(source, offset, size);
  -- An epoch is listed for every folder and bundle that its file lies in or under.
  CREATE TABLE epoch(code, scope, digest, source, offset, size,
                     PRIMARY KEY(code, scope, digest)) WITHOUT ROWID;
  -- `stored` counts the channels that earlier calls took from this file under this name.
  CREATE TABLE file(source PRIMARY KEY, checksum, channels, stored, added, problems, skipped)
    WITHOUT ROWID;
  -- A channel lies in a batch, or else in the spool.
  CREATE TABLE channel(sensor, start, source, checksum, position, peak, batch, record,
                       fingerprint, offset, info_size, size);
  CREATE INDEX channel_origin ON channel(checksum, position) WHERE batch NOTNULL;
  CREATE TABLE record(id PRIMARY KEY) WITHOUT ROWID;
  -- The rows of files.csv, by their first cell.
  CREATE TABLE listed(source PRIMARY KEY, line) WITHOUT ROWID;
)";

}  // namespace

Spool::Spool(const std::filesystem::path& archive)
    : path_(archive / ".spool"), file_(path_, O_RDWR | O_CREAT | O_TRUNC | O_NOFOLLOW) {
  if (!file_) store::throw_write_error(path_, errno);
  store::remove_path(path_);
}

Extent Spool::append(std::string_view bytes) {
  const auto size = static_cast<std::int64_t>(bytes.size());
  const Extent extent{end_.fetch_add(size), size};
  for (std::int64_t done = 0; done < size;) {
    const ssize_t written =
        pwrite(file_.get(), bytes.data() + done, size - done, extent.offset + done);
    if (written < 0 && errno != EINTR) store::throw_write_error(path_.parent_path(), errno);
    if (written > 0) done += written;
  }
  return extent;
}

std::string Spool::read(Extent extent) const {
  std::string bytes(extent.size, '\0');
  for (std::int64_t done = 0; done < extent.size;) {
    const ssize_t got =
        pread(file_.get(), bytes.data() + done, extent.size - done, extent.offset + done);
    if (got < 0 && errno == EINTR) continue;
    if (got <= 0)
      throw Error(path_.parent_path().string() + ": a scratch file cannot be read back.");
    done += got;
  }
  return bytes;
}

Index::Index() { database_.execute(scratch_schema); }

tables::Statement& Index::query(const char* sql, std::initializer_list<Cell> parameters) {
  tables::Statement& statement = statements_.try_emplace(sql, database_, sql).first->second;
  statement.restart();
  for (const Cell& parameter : parameters) statement.bind(parameter);
  return statement;
}

int Index::run(const char* sql, std::initializer_list<Cell> parameters) {
  query(sql, parameters).step();
  return sqlite3_changes(database_.handle());
}

std::int64_t Index::number(const char* sql, std::initializer_list<Cell> parameters) {
  tables::Statement& statement = query(sql, parameters);
  const std::int64_t value = statement.step() ? statement.integer(0) : 0;
  statement.restart();
  return value;
}

}  // namespace shakemill::packing
