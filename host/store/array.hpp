#pragma once

// Datasets that grow by rows, moved a whole chunk at a time.

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "host/store/chunk_codec.hpp"
#include "host/store/file.hpp"

namespace shakemill::store {

/// The type of a dataset's values.
struct Element {
  enum class Kind : std::uint8_t { integer, real, text };
  Kind kind = Kind::text;
  std::size_t bytes = 0;  ///< When reading text, 0 accepts any width.

  template <typename Value>
  static constexpr Element of() {
    return {std::is_integral_v<Value> ? Kind::integer : Kind::real, sizeof(Value)};
  }
};

/// Deflating pays for samples and metadata; computed floats would hardly shrink.
enum class Packing : std::uint8_t { plain, deflated };

struct ArrayLayout {
  std::string name;  ///< "group/dataset".
  Element element;
  std::string_view units;
  Packing packing = Packing::deflated;
  std::vector<std::size_t> row_shape;  ///< Empty where a row is one value.
  std::size_t chunk_bytes = std::size_t{1} << 16U;
};

class ArrayWriter {
 public:
  ArrayWriter(FileWriter& file, ArrayLayout layout);

  /// Whole rows.
  void append_bytes(const void* data, std::size_t bytes);

  [[nodiscard]] std::size_t rows() const { return rows_; }

  /// Returns the dataset, for more attributes.
  hid_t finish();

 private:
  void create();
  void write_full_chunks();

  FileWriter& file_;
  ArrayLayout layout_;
  ChunkCodec codec_;
  std::size_t row_bytes_;
  std::size_t chunk_rows_;
  std::size_t rows_ = 0;
  std::size_t chunks_written_ = 0;
  bool one_chunk_ = false;  ///< Such a dataset needs no index, which makes it smaller and quicker.
  Bytes filling_;
  std::vector<Bytes> full_;
  hid_t dataset_ = H5I_INVALID_HID;
};

/// A reader's last chunk, kept for the next rows. Each thread has its own, for each array.
struct ChunkCache {
  Bytes bytes;
  std::size_t index = SIZE_MAX;
};

/// Reads from any number of threads. Throws Damaged.
class ArrayReader {
 public:
  ArrayReader(const FileReader& file, std::string name, Element element);

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t row_bytes() const { return row_bytes_; }

  /// The values of `count` rows, one row after another.
  template <typename Value>
  [[nodiscard]] std::vector<Value> read(std::size_t first, std::size_t count,
                                        ChunkCache& cache) const {
    if (first > rows_ || count > rows_ - first) file_.fail(name_);
    std::vector<Value> values(count * row_bytes_ / sizeof(Value));
    read_bytes(first * row_bytes_, values.data(), count * row_bytes_, cache);
    return values;
  }

 private:
  void read_bytes(std::size_t offset, void* data, std::size_t bytes, ChunkCache& cache) const;
  void load(std::size_t chunk, ChunkCache& cache) const;

  const FileReader& file_;
  std::string name_;
  Handle dataset_;
  ChunkCodec codec_;
  std::size_t rows_ = 0;
  std::size_t row_bytes_ = 0;
  std::size_t chunk_rows_ = 0;
};

}  // namespace shakemill::store
