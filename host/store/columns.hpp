#pragma once

// Tables as one dataset per column, and lists of unequal length as one long dataset with offsets.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "host/store/array.hpp"
#include "host/support/fields.hpp"

namespace shakemill::store {

using Offsets = std::vector<std::int64_t>;

template <typename Value>
hid_t write_numbers(FileWriter& file, std::string name, const std::vector<Value>& values,
                    std::string_view units = "") {
  ArrayWriter array(file, {std::move(name), Element::of<Value>(), units});
  array.append_bytes(values.data(), values.size() * sizeof(Value));
  return array.finish();
}

template <typename Value>
std::vector<Value> read_numbers(const FileReader& file, std::string name) {
  const ArrayReader array(file, std::move(name), Element::of<Value>());
  ChunkCache cache;
  return array.read<Value>(0, array.rows(), cache);
}

void write_texts(FileWriter& file, const std::string& name, const std::vector<std::string>& texts);
std::vector<std::string> read_texts(const FileReader& file, const std::string& name);

/// Where each of some lists starts, then where the last ends. They must ascend from 0.
Offsets read_offsets(const FileReader& file, const std::string& name);

void write_column(FileWriter& file, const std::string& name, FieldType type, std::string_view units,
                  std::size_t rows, const std::function<Cell(std::size_t row)>& get);

/// Throws Damaged unless the column has this many rows.
void read_column(const FileReader& file, const std::string& name, FieldType type, std::size_t rows,
                 const std::function<void(std::size_t row, const Cell&)>& set);

template <typename Owner>
void write_fields(FileWriter& file, const std::string& group, std::span<const Field<Owner>> fields,
                  const std::vector<Owner>& rows) {
  for (const Field<Owner>& field : fields) {
    write_column(file, group + std::string(field.name), field.type, field.units, rows.size(),
                 [&](std::size_t row) { return field.get(rows[row]); });
  }
}

template <typename Owner>
std::vector<Owner> read_fields(const FileReader& file, const std::string& group,
                               std::span<const Field<Owner>> fields, std::size_t count) {
  std::vector<Owner> rows;
  for (const Field<Owner>& field : fields) {
    // A field that was added after the file was written keeps its default.
    if (!rows.empty() && !file.has(group + std::string(field.name))) continue;
    read_column(file, group + std::string(field.name), field.type, count,
                [&](std::size_t row, const Cell& cell) {
                  rows.resize(count);  // Only now has a column borne the count out.
                  field.set(rows[row], cell);
                });
  }
  return rows;
}

/// One list per channel, in the datasets `name` and `name`_offsets.
template <typename Value>
class ListsWriter {
 public:
  ListsWriter(FileWriter& file, const std::string& name, std::string_view units)
      : file_(file), name_(name), values_(file, {name, Element::of<Value>(), units}) {}

  void add(std::span<const Value> list) {
    values_.append_bytes(list.data(), list.size_bytes());
    offsets_.push_back(static_cast<std::int64_t>(values_.rows()));
  }

  void finish() {
    values_.finish();
    write_numbers(file_, name_ + "_offsets", offsets_);
  }

 private:
  FileWriter& file_;
  std::string name_;
  ArrayWriter values_;
  Offsets offsets_{0};
};

template <typename Value>
class ListsReader {
 public:
  ListsReader(const FileReader& file, const std::string& name, std::size_t lists)
      : values_(file, name, Element::of<Value>()), offsets_(read_offsets(file, name + "_offsets")) {
    if (offsets_.size() != lists + 1) file.fail(name);
  }

  [[nodiscard]] std::vector<Value> read(std::size_t list, ChunkCache& cache) const {
    return values_.template read<Value>(offsets_.at(list), offsets_.at(list + 1) - offsets_[list],
                                        cache);
  }

 private:
  ArrayReader values_;
  Offsets offsets_;
};

inline constexpr const char* channel_offsets_name = "records/channel_offsets";

void write_catalogue(FileWriter& file, const Catalogue& catalogue);
Catalogue read_catalogue(const FileReader& file);

}  // namespace shakemill::store
