#include "host/store/array.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "host/store/parallel.hpp"

namespace shakemill::store {
namespace {

constexpr int greatest_rank = 3;
using Extent = std::array<hsize_t, greatest_rank>;

Handle type_of(Element element) {
  if (element.kind == Element::Kind::text) return text_type(element.bytes);
  if (element.kind == Element::Kind::real) {
    return Handle(H5Tcopy(element.bytes == 4 ? H5T_IEEE_F32LE : H5T_IEEE_F64LE));
  }
  if (element.bytes == 1) return Handle(H5Tcopy(H5T_STD_U8LE));
  return Handle(H5Tcopy(element.bytes == 4 ? H5T_STD_I32LE : H5T_STD_I64LE));
}

Extent extent_of(std::size_t rows, const std::vector<std::size_t>& row_shape) {
  Extent extent{rows};
  std::ranges::copy(row_shape, extent.begin() + 1);
  return extent;
}

ChunkCodec codec_for(Element element, bool deflated) {
  return {deflated, deflated && element.kind != Element::Kind::text ? element.bytes : 1};
}

}  // namespace

ArrayWriter::ArrayWriter(FileWriter& file, ArrayLayout layout)
    : file_(file),
      layout_(std::move(layout)),
      codec_(codec_for(layout_.element, layout_.packing == Packing::deflated)),
      row_bytes_(layout_.element.bytes) {
  for (const std::size_t length : layout_.row_shape) row_bytes_ *= length;
  chunk_rows_ = std::max<std::size_t>(1, layout_.chunk_bytes / row_bytes_);
}

void ArrayWriter::append_bytes(const void* data, std::size_t bytes) {
  // Chunks are deflated a few dozen at a time, to share them among threads.
  const std::size_t chunks_at_once = codec_.deflated ? 32 : 1;
  const std::size_t chunk_bytes = chunk_rows_ * row_bytes_;
  rows_ += bytes / row_bytes_;
  for (std::span rest(static_cast<const unsigned char*>(data), bytes); !rest.empty();) {
    const auto part = rest.first(std::min(rest.size(), chunk_bytes - filling_.size()));
    filling_.reserve(chunk_bytes + chunk_checksum_bytes);
    filling_.insert(filling_.end(), part.begin(), part.end());
    rest = rest.subspan(part.size());
    if (filling_.size() == chunk_bytes) full_.push_back(std::exchange(filling_, {}));
    if (full_.size() == chunks_at_once) write_full_chunks();
  }
}

hid_t ArrayWriter::finish() {
  if (chunks_written_ == 0 && full_.empty()) {
    chunk_rows_ = std::max<std::size_t>(1, rows_);
    one_chunk_ = rows_ > 0;
  }
  if (!filling_.empty()) {
    filling_.resize(chunk_rows_ * row_bytes_);
    full_.push_back(std::exchange(filling_, {}));
  }
  write_full_chunks();
  filling_ = {};
  return dataset_;
}

void ArrayWriter::create() {
  const int rank = static_cast<int>(layout_.row_shape.size()) + 1;
  const Extent chunk = extent_of(chunk_rows_, layout_.row_shape);
  const Handle space(
      H5Screate_simple(rank, chunk.data(),
                       one_chunk_ ? nullptr : extent_of(H5S_UNLIMITED, layout_.row_shape).data()));
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  H5Pset_chunk(creation.id(), rank, chunk.data());
  if (codec_.shuffled_bytes > 1) H5Pset_shuffle(creation.id());
  if (codec_.deflated) H5Pset_deflate(creation.id(), 1);
  H5Pset_fletcher32(creation.id());
  dataset_ =
      file_.create_dataset(layout_.name, type_of(layout_.element).id(), space.id(), creation.id());
  if (!layout_.units.empty()) file_.set_attribute(dataset_, "units", layout_.units);
}

void ArrayWriter::write_full_chunks() {
  if (full_.size() == 1) {
    codec_.encode(full_.front());
  } else {
    for_each_index(full_.size(), [&](std::size_t i) { codec_.encode(full_[i]); });
  }
  std::size_t bytes = 0;
  {
    const Hdf5Lock lock;
    if (dataset_ < 0) create();
    const std::size_t rows = std::min(rows_, (chunks_written_ + full_.size()) * chunk_rows_);
    if (!one_chunk_)
      file_.check(H5Dset_extent(dataset_, extent_of(rows, layout_.row_shape).data()));
    for (const Bytes& chunk : full_) {
      const Extent at{chunks_written_++ * chunk_rows_};
      file_.check(H5Dwrite_chunk(dataset_, H5P_DEFAULT, 0, at.data(), chunk.size(), chunk.data()));
      bytes += chunk.size();
    }
  }
  file_.note_written(bytes);
  if (filling_.empty() && !full_.empty()) {
    filling_ = std::move(full_.back());  // For its memory.
    filling_.clear();
  }
  full_.clear();
}

ArrayReader::ArrayReader(const FileReader& file, std::string name, Element element)
    : file_(file), name_(std::move(name)) {
  const Hdf5Lock lock;
  dataset_ = Handle(file.check(H5Dopen2(file.id(), name_.c_str(), H5P_DEFAULT), name_));
  const Handle type(H5Dget_type(dataset_.id()));
  const Handle space(H5Dget_space(dataset_.id()));
  const Handle creation(H5Dget_create_plist(dataset_.id()));
  if (element.bytes == 0) element.bytes = H5Tget_size(type.id());
  const int rank = H5Sget_simple_extent_ndims(space.id());
  Extent extent{1, 1, 1};
  Extent chunk{1, 1, 1};
  if (rank < 1 || rank > greatest_rank || H5Tequal(type.id(), type_of(element).id()) <= 0 ||
      H5Sget_simple_extent_dims(space.id(), extent.data(), nullptr) != rank ||
      H5Pget_chunk(creation.id(), rank, chunk.data()) != rank || chunk[1] != extent[1] ||
      chunk[2] != extent[2]) {
    file.fail(name_);
  }
  rows_ = extent[0];
  chunk_rows_ = chunk[0];
  row_bytes_ = element.bytes * extent[1] * extent[2];
  codec_ = codec_for(element, H5Pget_nfilters(creation.id()) > 1);

  // No size may claim more than the file can hold. Deflate shrinks by 1032 at the most.
  hsize_t file_bytes = 0;
  H5Fget_filesize(file.id(), &file_bytes);
  if (row_bytes_ == 0 || std::max(rows_, chunk_rows_) > 1032 * file_bytes / row_bytes_) {
    file.fail(name_);
  }
}

void ArrayReader::load(std::size_t chunk, ChunkCache& cache) const {
  const std::size_t chunk_bytes = chunk_rows_ * row_bytes_;
  cache.index = SIZE_MAX;
  {
    const Hdf5Lock lock;
    const Extent at{chunk * chunk_rows_};
    hsize_t stored_bytes = 0;
    file_.check(H5Dget_chunk_storage_size(dataset_.id(), at.data(), &stored_bytes), name_);
    if (stored_bytes == 0 || stored_bytes > 2 * chunk_bytes + 1024) file_.fail(name_);
    cache.bytes.resize(stored_bytes);
    std::uint32_t skipped_filters = 0;
    file_.check(
        H5Dread_chunk(dataset_.id(), H5P_DEFAULT, at.data(), &skipped_filters, cache.bytes.data()),
        name_);
  }
  // Zeros are their own Fletcher checksum, so only the seal tells them from a wiped disk block.
  if (std::ranges::all_of(cache.bytes, [](unsigned char byte) { return byte == 0; })) {
    file_.verify();
  }
  if (!codec_.decode(cache.bytes, chunk_bytes)) file_.fail(name_);
  cache.index = chunk;
}

void ArrayReader::read_bytes(std::size_t offset, void* data, std::size_t bytes,
                             ChunkCache& cache) const {
  const std::size_t chunk_bytes = chunk_rows_ * row_bytes_;
  for (std::size_t done = 0; done < bytes;) {
    const std::size_t chunk = (offset + done) / chunk_bytes;
    const std::size_t within = (offset + done) % chunk_bytes;
    const std::size_t count = std::min(bytes - done, chunk_bytes - within);
    if (cache.index != chunk) load(chunk, cache);
    std::memcpy(static_cast<unsigned char*>(data) + done, &cache.bytes[within], count);
    done += count;
  }
}

}  // namespace shakemill::store
