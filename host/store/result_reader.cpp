#include <algorithm>
#include <map>
#include <optional>

#include "host/store/columns.hpp"
#include "host/store/result_file.hpp"
#include "host/store/result_layout.hpp"

namespace shakemill::store {
namespace {

Provenance read_provenance(const FileReader& file) {
  Provenance provenance;
  for (const auto& item : layout::provenance) provenance.*item.member = file.attribute(item.name);
  return provenance;
}

/// An array with one row per channel or record.
class RowsReader {
 public:
  RowsReader(const FileReader& file, const std::string& name, std::size_t rows)
      : present_(read_numbers<std::uint8_t>(file, name + layout::present_suffix)) {
    if (present_.size() != rows) file.fail(name);
    if (std::ranges::any_of(present_, std::identity())) {
      array_.emplace(file, name, Element::of<float>());
    }
  }

  std::vector<double> read(std::size_t row) {
    if (present_.at(row) == 0) return {};
    const std::vector<float> values = array_->read<float>(row, 1, cache_);
    return {values.begin(), values.end()};
  }

 private:
  std::vector<std::uint8_t> present_;
  std::optional<ArrayReader> array_;
  ChunkCache cache_;
};

class SeriesReader {
 public:
  SeriesReader(const FileReader& file, std::size_t channels)
      : offsets_(read_offsets(file, layout::series_offsets)) {
    if (offsets_.size() != channels + 1) file.fail(layout::series_offsets);
    for (const auto& array : layout::series) {
      arrays_.emplace_back(file, array.name, Element::of<float>());
    }
  }

  void read(std::size_t channel, Series& series) {
    for (std::size_t i = 0; i < arrays_.size(); ++i) {
      series.*layout::series.at(i).member = arrays_[i].read<float>(
          offsets_[channel], offsets_[channel + 1] - offsets_[channel], caches_.at(i));
    }
  }

 private:
  Offsets offsets_;
  std::vector<ArrayReader> arrays_;
  std::array<ChunkCache, layout::series.size()> caches_;
};

std::vector<RecordResult> read_scalars(const FileReader& file, const Catalogue& catalogue) {
  const std::size_t count = catalogue.records();
  std::vector<ChannelResult> channels =
      read_fields(file, "results/", result_fields(), catalogue.channels.size());
  std::vector<PairResult> pairs = read_fields(file, "records/", pair_fields(), count);
  const auto first = read_numbers<std::int64_t>(file, layout::pair_first);
  const auto second = read_numbers<std::int64_t>(file, layout::pair_second);
  std::vector<std::string> reasons = read_texts(file, layout::pair_reason);
  if (first.size() != count || second.size() != count || reasons.size() != count) {
    file.fail(layout::pair_first);
  }

  std::vector<RecordResult> records(count);
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t k = catalogue.first_channel[i]; k < catalogue.first_channel[i + 1]; ++k) {
      records[i].channels.push_back(std::move(channels[k]));
    }
    records[i].pair_reason = std::move(reasons[i]);
    if (first[i] < 0) continue;
    PairResult& pair = records[i].pair.emplace(std::move(pairs[i]));
    pair.first = static_cast<std::size_t>(first[i]);
    pair.second = static_cast<std::size_t>(second[i]);
    if (std::max(pair.first, pair.second) >= records[i].channels.size()) {
      file.fail(layout::pair_first);
    }
  }
  return records;
}

}  // namespace

struct ResultFile::State {
  explicit State(const std::filesystem::path& path)
      : file(path, layout::result_kind),
        provenance(read_provenance(file)),
        catalogue(read_catalogue(file)),
        first_channel(catalogue.first_channel),
        scalars(read_scalars(file, catalogue)) {}

  std::vector<double> row(const char* name, std::size_t index, std::size_t rows) {
    return arrays.try_emplace(name, file, name, rows).first->second.read(index);
  }

  void read_channel(std::size_t index, Parts parts, ChannelResult& channel) {
    const std::size_t rows = first_channel.back();
    for (const auto& array : layout::spectra) {
      if (parts.spectra) channel.spectra.*array.member = row(array.name, index, rows);
    }
    for (const auto& array : layout::snr) {
      if (parts.snr) channel.snr.*array.member = row(array.name, index, rows);
    }
    if (parts.fourier) channel.fourier_cm_s = row(layout::fourier, index, rows);
    if (parts.series) {
      if (!series) series.emplace(file, rows);
      series->read(index, channel.series);
    }
  }

  void read_pair(std::size_t index, Parts parts, PairResult& pair) {
    if (parts.fourier) pair.eas_cm_s = row(layout::eas, index, scalars.size());
    if (!parts.spectra) return;
    for (const auto& array : layout::rotd) {
      const std::vector<double> values = row(array.name, index, scalars.size());
      pair.sd_cm.resize(values.size());
      for (std::size_t i = 0; i < values.size(); ++i) pair.sd_cm[i].*array.member = values[i];
    }
  }

  FileReader file;
  Provenance provenance;
  Catalogue catalogue;
  std::vector<std::size_t> first_channel;  ///< This and `scalars` count every stored record.
  std::vector<RecordResult> scalars;
  std::map<std::string_view, RowsReader> arrays;
  std::optional<SeriesReader> series;
};

ResultFile::ResultFile(const std::filesystem::path& path, const ReplacedIds& left_out)
    : state_(std::make_unique<State>(path)) {
  state_->catalogue.leave_out(left_out);
}

ResultFile::ResultFile(ResultFile&&) noexcept = default;
ResultFile::~ResultFile() = default;

const Provenance& ResultFile::provenance() const { return state_->provenance; }

Catalogue& ResultFile::catalogue() { return state_->catalogue; }

const RecordResult& ResultFile::scalars(std::size_t record) const {
  return state_->scalars.at(state_->catalogue.stored_index.at(record));
}

RecordResult ResultFile::read(std::size_t record, Parts parts) {
  RecordResult result = scalars(record);
  const std::size_t stored = state_->catalogue.stored_index[record];
  for (std::size_t i = 0; i < result.channels.size(); ++i) {
    state_->read_channel(state_->first_channel[stored] + i, parts, result.channels[i]);
  }
  if (result.pair) state_->read_pair(stored, parts, *result.pair);
  return result;
}

}  // namespace shakemill::store
