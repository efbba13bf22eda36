#include "host/store/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "host/store/seal.hpp"

namespace shakemill::store {
namespace {

Handle file_access() {
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
  // From the 1.10 format on, all of a file's structure is under checksums.
  H5Pset_libver_bounds(access.id(), H5F_LIBVER_V110, H5F_LIBVER_V110);
  // Published files never change, and many cluster file systems refuse the library's locks.
  H5Pset_file_locking(access.id(), false, true);
  // Chunks are read and written directly, so a cache for them would only take memory.
  H5Pset_cache(access.id(), 0, 0, 0, 1);
  return access;
}

/// Creation properties that leave the time out, so that equal content gives equal bytes.
Handle timeless(hid_t property_class) {
  Handle creation(H5Pcreate(property_class));
  H5Pset_obj_track_times(creation.id(), false);
  return creation;
}

}  // namespace

Handle text_type(std::size_t width) {
  const Hdf5Lock lock;
  Handle type(H5Tcopy(H5T_C_S1));
  H5Tset_size(type.id(), std::max<std::size_t>(width, 1));
  H5Tset_strpad(type.id(), H5T_STR_NULLPAD);
  H5Tset_cset(type.id(), H5T_CSET_UTF8);
  return type;
}

void require_known_format(const std::filesystem::path& path, long long version) {
  if (version <= format_version) return;
  throw Error(fmt::format(
      "{}: has format version {}, which is newer than version {} that this shakemill reads. "
      "Use a newer shakemill.",
      path.string(), version, format_version));
}

FileWriter::FileWriter(std::filesystem::path path, std::string_view kind)
    : path_(std::move(path)), descriptor_(unfinished_path(path_), O_WRONLY | O_CREAT) {
  if (!descriptor_) throw_write_error(path_, errno);
  const Hdf5Lock lock;
  file_ = Handle(check(H5Fcreate(unfinished_path(path_).c_str(), H5F_ACC_TRUNC,
                                 timeless(H5P_FILE_CREATE).id(), file_access().id())));
  write_attribute(file_.id(), "format_version", H5T_NATIVE_INT, &format_version);
  set_attribute("kind", kind);
  set_attribute("program_version", SHAKEMILL_VERSION);
}

FileWriter::~FileWriter() {
  if (published_) return;
  const Hdf5Lock lock;
  if (file_ && H5Fflush(file_.id(), H5F_SCOPE_LOCAL) < 0) {
    // A close that fails leaves the library corrupt. The file stays open, but gives its space back.
    for (Handle& dataset : datasets_) dataset.release();
    file_.release();
    [[maybe_unused]] const int ignored = ::ftruncate(descriptor_.get(), 0);
  }
  close();
  ::unlink(unfinished_path(path_).c_str());
}

hid_t FileWriter::create_dataset(const std::string& name, hid_t type, hid_t space, hid_t creation) {
  const Hdf5Lock lock;
  if (const std::string group = name.substr(0, name.find('/')); groups_.insert(group).second) {
    const Handle made(check(H5Gcreate2(file_.id(), group.c_str(), H5P_DEFAULT,
                                       timeless(H5P_GROUP_CREATE).id(), H5P_DEFAULT)));
  }
  H5Pset_obj_track_times(creation, false);
  return datasets_
      .emplace_back(check(
          H5Dcreate2(file_.id(), name.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT)))
      .id();
}

void FileWriter::set_attribute(hid_t object, const char* name, std::string_view text) {
  write_attribute(object, name, text_type(text.size()).id(), std::string(text).c_str());
}

void FileWriter::write_attribute(hid_t object, const char* name, hid_t type, const void* value) {
  const Hdf5Lock lock;
  const Handle space(H5Screate(H5S_SCALAR));
  const Handle attribute(
      check(H5Acreate2(object, name, type, space.id(), H5P_DEFAULT, H5P_DEFAULT)));
  check(H5Awrite(attribute.id(), type, value));
}

void FileWriter::note_written(std::size_t bytes) {
  unsynced_bytes_ += bytes;
  if (unsynced_bytes_ < std::size_t{8} << 20U) return;
  unsynced_bytes_ = 0;
  ::sync_file_range(descriptor_.get(), 0, 0, SYNC_FILE_RANGE_WRITE);
}

void FileWriter::close() {
  datasets_.clear();
  file_ = Handle();
}

void FileWriter::publish() {
  {
    const Hdf5Lock lock;
    check(H5Fflush(file_.id(), H5F_SCOPE_LOCAL));
    datasets_.clear();
    check(H5Fclose(file_.release()));
  }
  // Network file systems report a full disk late, and once to each descriptor that was open.
  if (::fsync(descriptor_.get()) != 0) throw_write_error(path_, errno);
  try {
    finish_file(path_, make_seal(unfinished_path(path_)));
  } catch (const Damaged& vanished) {
    throw Error(fmt::format("{}. Run the same command to go on.", vanished.what()));
  }
  published_ = true;
}

FileReader::FileReader(std::filesystem::path path, std::string_view kind) : path_(std::move(path)) {
  int version = 0;
  {
    const Hdf5Lock lock;
    file_ = Handle(H5Fopen(path_.c_str(), H5F_ACC_RDONLY, file_access().id()));
    const Handle attribute(H5Aopen(file_.id(), "format_version", H5P_DEFAULT));
    const Handle space(H5Aget_space(attribute.id()));
    if (H5Sget_simple_extent_npoints(space.id()) == 1) {
      H5Aread(attribute.id(), H5T_NATIVE_INT, &version);
    }
  }
  // The version comes first, since a later format may be sealed in another way.
  require_known_format(path_, version);
  sealed_hash(path_);
  if (version < 1) fail("its header");
  if (attribute("kind") != kind) throw Damaged(path_, fmt::format("is not a {} file", kind));
}

void FileReader::fail(std::string_view what) const {
  throw Damaged(path_, fmt::format("is damaged: {} cannot be read", what));
}

bool FileReader::has(const std::string& dataset) const {
  const Hdf5Lock lock;
  return check(H5Lexists(file_.id(), dataset.c_str(), H5P_DEFAULT), dataset) > 0;
}

std::string FileReader::attribute(const char* name) const {
  const Hdf5Lock lock;
  const Handle attribute(check(H5Aopen(file_.id(), name, H5P_DEFAULT), name));
  const Handle type(H5Aget_type(attribute.id()));
  const Handle space(H5Aget_space(attribute.id()));
  if (H5Tget_class(type.id()) != H5T_STRING || H5Tis_variable_str(type.id()) != 0 ||
      H5Sget_simple_extent_npoints(space.id()) != 1) {
    fail(name);
  }
  std::string text(H5Tget_size(type.id()), '\0');
  check(H5Aread(attribute.id(), type.id(), text.data()), name);
  text.erase(text.find_last_not_of('\0') + 1);
  return text;
}

void FileReader::verify() const {
  const std::scoped_lock lock(verifying_);
  if (!verified_) verify_seal(path_);
  verified_ = true;
}

}  // namespace shakemill::store
