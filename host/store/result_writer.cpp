#include <algorithm>
#include <functional>
#include <numeric>
#include <optional>
#include <stdexcept>

#include "host/store/columns.hpp"
#include "host/store/result_file.hpp"
#include "host/store/result_layout.hpp"

namespace shakemill::store {
namespace {

/// An array with one row per channel or record. It is left out if no row has values.
class RowsWriter {
 public:
  RowsWriter(FileWriter& file, const char* name, std::string_view units,
             std::vector<std::size_t> shape)
      : file_(file),
        row_size_(std::reduce(shape.begin(), shape.end(), std::size_t{1}, std::multiplies())),
        layout_{name, Element::of<float>(), units, Packing::plain, std::move(shape), 1U << 15U} {}

  void add(std::span<const double> values) {
    if (!values.empty() && values.size() != row_size_) {
      throw std::logic_error(layout_.name + " does not fit the run's axes");
    }
    if (!values.empty() && !array_) array_.emplace(file_, layout_);
    present_.push_back(values.empty() ? 0 : 1);
    if (values.empty()) return;
    fill_up_to(present_.size() - 1);
    append({values.begin(), values.end()});
  }

  void finish() {
    write_numbers(file_, layout_.name + layout::present_suffix, present_);
    if (!array_) return;
    fill_up_to(present_.size());
    array_->finish();
  }

 private:
  void append(const std::vector<float>& row) {
    array_->append_bytes(row.data(), row.size() * sizeof(float));
  }

  void fill_up_to(std::size_t rows) {
    while (array_->rows() < rows) append(std::vector(row_size_, static_cast<float>(missing)));
  }

  FileWriter& file_;
  std::size_t row_size_;
  ArrayLayout layout_;
  std::optional<ArrayWriter> array_;
  std::vector<std::uint8_t> present_;
};

ChannelResult without_arrays(const ChannelResult& result) {
  return {.status = result.status,
          .reason = result.reason,
          .flags = result.flags,
          .onset_s = result.onset_s,
          .corners = result.corners,
          .snr = {.noise_source = result.snr.noise_source},
          .measures = result.measures,
          .initial_velocity_cm_s = result.initial_velocity_cm_s,
          .initial_displacement_cm = result.initial_displacement_cm,
          .series = {.start_s = result.series.start_s, .dt_s = result.series.dt_s}};
}

}  // namespace

struct ResultWriter::State {
  State(const std::filesystem::path& path, const Axes& run_axes)
      : file(path, layout::result_kind),
        axes(run_axes),
        fourier(file, layout::fourier, "cm/s", {axes.fourier_hz.size()}),
        eas(file, layout::eas, "cm/s", {axes.fourier_hz.size()}) {
    const std::size_t periods = axes.periods_s.size();
    for (const auto& array : layout::spectra) {
      spectra.push_back({file, array.name, array.units, {axes.dampings.size(), periods}});
    }
    for (const auto& array : layout::rotd) {
      rotd.push_back({file, array.name, array.units, {axes.rotd_dampings.size(), periods}});
    }
    for (const auto& array : layout::snr) {
      snr.push_back({file, array.name, array.units, {axes.snr_hz.size()}});
    }
    for (const auto& array : layout::series) {
      series.push_back(
          {file, {array.name, Element::of<float>(), array.units, Packing::plain, {}, 1U << 18U}});
    }
  }

  void add(const ChannelResult& channel) {
    for (std::size_t i = 0; i < spectra.size(); ++i) {
      spectra[i].add(channel.spectra.*layout::spectra.at(i).member);
    }
    for (std::size_t i = 0; i < snr.size(); ++i) snr[i].add(channel.snr.*layout::snr.at(i).member);
    fourier.add(channel.fourier_cm_s);
    for (std::size_t i = 0; i < series.size(); ++i) {
      const std::vector<float>& values = channel.series.*layout::series.at(i).member;
      series[i].append_bytes(values.data(), values.size() * sizeof(float));
      if (series[i].rows() != series[0].rows()) throw std::logic_error("series of unequal length");
    }
    series_offsets.push_back(static_cast<std::int64_t>(series[0].rows()));
    channels.push_back(without_arrays(channel));
  }

  void add_pair(const RecordResult& record) {
    const PairResult none;
    const PairResult& pair = record.pair ? *record.pair : none;
    for (std::size_t i = 0; i < rotd.size(); ++i) {
      std::vector<double> values(pair.sd_cm.size());
      std::ranges::transform(pair.sd_cm, values.begin(), layout::rotd.at(i).member);
      rotd[i].add(values);
    }
    eas.add(pair.eas_cm_s);
    pairs.push_back(
        {.pga_cm_s2 = pair.pga_cm_s2, .pgv_cm_s = pair.pgv_cm_s, .pgd_cm = pair.pgd_cm});
    pair_first.push_back(record.pair ? static_cast<std::int64_t>(pair.first) : -1);
    pair_second.push_back(record.pair ? static_cast<std::int64_t>(pair.second) : -1);
    pair_reasons.push_back(record.pair_reason);
  }

  void finish_arrays() {
    for (auto* arrays : {&spectra, &rotd, &snr}) {
      for (RowsWriter& array : *arrays) array.finish();
    }
    fourier.finish();
    eas.finish();
    for (ArrayWriter& array : series) array.finish();
    write_numbers(file, layout::series_offsets, series_offsets);
    for (const auto& axis : layout::axes) {
      write_numbers(file, std::string("axes/") + axis.name, axes.*axis.member, axis.units);
    }
  }

  FileWriter file;
  Axes axes;
  RowsWriter fourier;
  RowsWriter eas;
  std::vector<RowsWriter> spectra;
  std::vector<RowsWriter> rotd;
  std::vector<RowsWriter> snr;
  std::vector<ArrayWriter> series;
  Offsets series_offsets{0};
  std::vector<ChannelResult> channels;
  std::vector<PairResult> pairs;
  std::vector<std::int64_t> pair_first;
  std::vector<std::int64_t> pair_second;
  std::vector<std::string> pair_reasons;
};

ResultWriter::ResultWriter(const std::filesystem::path& path, const Axes& axes,
                           const Provenance& provenance)
    : state_(std::make_unique<State>(path, axes)) {
  for (const auto& item : layout::provenance) {
    state_->file.set_attribute(item.name, provenance.*item.member);
  }
}

ResultWriter::~ResultWriter() = default;

void ResultWriter::add(const RecordResult& result) {
  for (const ChannelResult& channel : result.channels) state_->add(channel);
  state_->add_pair(result);
}

void ResultWriter::publish(const Catalogue& catalogue) {
  State& state = *state_;
  if (catalogue.channels.size() != state.channels.size() ||
      catalogue.records() != state.pairs.size()) {
    throw std::logic_error("the results do not match their records");
  }
  state.finish_arrays();
  write_catalogue(state.file, catalogue);
  write_fields(state.file, "results/", result_fields(), state.channels);
  write_fields(state.file, "records/", pair_fields(), state.pairs);
  write_numbers(state.file, layout::pair_first, state.pair_first);
  write_numbers(state.file, layout::pair_second, state.pair_second);
  write_texts(state.file, layout::pair_reason, state.pair_reasons);
  state.file.publish();
}

}  // namespace shakemill::store
