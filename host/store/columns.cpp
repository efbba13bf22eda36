#include "host/store/columns.hpp"

#include <algorithm>
#include <array>
#include <complex>
#include <limits>
#include <numeric>

#include "host/support/limits.hpp"

namespace shakemill::store {
namespace {

/// NumPy reads this as "not a time".
constexpr std::int64_t unknown_time = std::numeric_limits<std::int64_t>::min();

using Roots = std::vector<std::complex<double>>;

constexpr std::array<std::pair<const char*, Roots Instrument::*>, 2> root_lists{
    {{"response/poles", &Instrument::poles_rad_s}, {"response/zeros", &Instrument::zeros_rad_s}}};

/// At most the limit, ending between UTF-8 characters.
std::string_view storable(std::string_view text) {
  if (text.size() <= limits::stored_text_bytes) return text;
  std::size_t end = limits::stored_text_bytes;
  while (end > 0 && (static_cast<unsigned char>(text[end]) & 0xC0U) == 0x80U) --end;
  return text.substr(0, end);
}

}  // namespace

void write_texts(FileWriter& file, const std::string& name, const std::vector<std::string>& texts) {
  std::size_t width = 1;
  for (const std::string& text : texts) width = std::max(width, storable(text).size());
  ArrayWriter array(file, {name, {Element::Kind::text, width}});
  std::string padded;
  for (const std::string& text : texts) {
    padded.assign(storable(text)).resize(width);
    array.append_bytes(padded.data(), width);
  }
  array.finish();
}

std::vector<std::string> read_texts(const FileReader& file, const std::string& name) {
  const ArrayReader array(file, name, {Element::Kind::text, 0});
  ChunkCache cache;
  const std::vector<char> bytes = array.read<char>(0, array.rows(), cache);
  std::vector<std::string> texts(array.rows());
  for (std::size_t row = 0; row < texts.size(); ++row) {
    const std::string_view padded(&bytes[row * array.row_bytes()], array.row_bytes());
    texts[row] = padded.substr(0, padded.find_last_not_of('\0') + 1);
  }
  return texts;
}

Offsets read_offsets(const FileReader& file, const std::string& name) {
  Offsets offsets = read_numbers<std::int64_t>(file, name);
  if (offsets.empty() || offsets.front() != 0 || !std::ranges::is_sorted(offsets)) file.fail(name);
  return offsets;
}

void write_column(FileWriter& file, const std::string& name, FieldType type, std::string_view units,
                  std::size_t rows, const std::function<Cell(std::size_t row)>& get) {
  if (type == FieldType::text) {
    std::vector<std::string> texts(rows);
    for (std::size_t row = 0; row < rows; ++row) texts[row] = std::get<std::string>(get(row));
    write_texts(file, name, texts);
  } else if (type == FieldType::real) {
    std::vector<double> values(rows);
    for (std::size_t row = 0; row < rows; ++row) values[row] = std::get<double>(get(row));
    write_numbers(file, name, values, units);
  } else {
    std::vector<std::int64_t> values(rows, unknown_time);
    for (std::size_t row = 0; row < rows; ++row) {
      const Cell cell = get(row);
      if (const auto* value = std::get_if<std::int64_t>(&cell)) values[row] = *value;
    }
    write_numbers(file, name, values, units);
  }
}

void read_column(const FileReader& file, const std::string& name, FieldType type, std::size_t rows,
                 const std::function<void(std::size_t row, const Cell&)>& set) {
  if (type == FieldType::text) {
    std::vector<std::string> texts = read_texts(file, name);
    if (texts.size() != rows) file.fail(name);
    try {
      for (std::size_t row = 0; row < rows; ++row) set(row, std::move(texts[row]));
    } catch (const Error&) {
      file.fail(name);  // A word that its enumeration lacks.
    }
  } else if (type == FieldType::real) {
    const std::vector<double> values = read_numbers<double>(file, name);
    if (values.size() != rows) file.fail(name);
    for (std::size_t row = 0; row < rows; ++row) set(row, values[row]);
  } else {
    const std::vector<std::int64_t> values = read_numbers<std::int64_t>(file, name);
    if (values.size() != rows) file.fail(name);
    for (std::size_t row = 0; row < rows; ++row) {
      const bool unknown = type == FieldType::time && values[row] == unknown_time;
      set(row, unknown ? Cell() : Cell(values[row]));
    }
  }
}

void write_catalogue(FileWriter& file, const Catalogue& catalogue) {
  write_numbers(file, channel_offsets_name,
                Offsets(catalogue.first_channel.begin(), catalogue.first_channel.end()));
  write_fields(file, "channels/", channel_fields(), catalogue.channels);
  for (const auto& [name, member] : root_lists) {
    ListsWriter<double> lists(file, name, "rad/s");
    for (const ChannelInfo& channel : catalogue.channels) {
      std::vector<double> parts;
      for (const auto root : channel.instrument.*member) {
        parts.push_back(root.real());
        parts.push_back(root.imag());
      }
      lists.add(parts);
    }
    lists.finish();
  }
}

Catalogue read_catalogue(const FileReader& file) {
  const Offsets offsets = read_offsets(file, channel_offsets_name);
  Catalogue catalogue{read_fields(file, "channels/", channel_fields(), offsets.back()),
                      {offsets.begin(), offsets.end()},
                      std::vector<std::size_t>(offsets.size() - 1)};
  std::iota(catalogue.stored_index.begin(), catalogue.stored_index.end(), std::size_t{0});
  for (const auto& [name, member] : root_lists) {
    const ListsReader<double> lists(file, name, catalogue.channels.size());
    ChunkCache cache;
    for (std::size_t channel = 0; channel < catalogue.channels.size(); ++channel) {
      const std::vector<double> parts = lists.read(channel, cache);
      for (std::size_t i = 0; i + 1 < parts.size(); i += 2) {
        (catalogue.channels[channel].instrument.*member).emplace_back(parts[i], parts[i + 1]);
      }
    }
  }
  return catalogue;
}

}  // namespace shakemill::store
