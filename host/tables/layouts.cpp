#include "host/tables/layouts.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "host/support/names.hpp"
#include "host/tables/components.hpp"

namespace shakemill::tables {
namespace {

double value_at(const std::vector<double>& values, std::size_t index) {
  return index < values.size() ? values[index] : missing;
}

Cell usable_cell(const UsableRange& usable, double period_s) {
  return static_cast<std::int64_t>(usable.contains(period_s));
}

/// Sets the last cells of a row; the ids before them are not copied again for each row.
template <std::size_t size, typename... Values>
void write_row(RowSink& sink, std::array<Cell, size>& cells, const Values&... values) {
  std::size_t at = size - sizeof...(values);
  ((cells[at++] = values), ...);
  sink.row(cells);
}

void write_spectra(const std::string& record_id, const Component& component,
                   std::span<const double> dampings, const Axes& axes, RowSink& sink) {
  const ResponseSpectra& spectra = component.result.spectra;
  const double pga_cm_s2 = component.result.measures.pga_cm_s2;
  const UsableRange usable(component.result.corners);
  std::array<Cell, 13> cells{record_id, component.name};
  for (const double damping : dampings) {
    const auto first = component.first_value(damping, axes);
    for (std::size_t p = 0; first && p < axes.periods_s.size(); ++p) {
      const double period_s = axes.periods_s[p];
      const std::size_t i = *first + p;
      const double sd_cm = spectra.sd_cm[i];
      const bool rigid = period_s == 0 && !spectra.sa_cm_s2.empty();
      write_row(sink, cells, damping, period_s, sd_cm, value_at(spectra.sv_cm_s, i),
                rigid ? pga_cm_s2 : value_at(spectra.sa_cm_s2, i),
                pseudo_velocity_cm_s(sd_cm, period_s),
                pseudo_acceleration_cm_s2(sd_cm, period_s, pga_cm_s2),
                usable_cell(usable, period_s), value_at(spectra.sd_time_s, i),
                value_at(spectra.sv_time_s, i), value_at(spectra.sa_time_s, i));
    }
  }
}

void write_series(const SelectedRecord& record, RowSink& sink) {
  for (std::size_t c = 0; c < record.channels.size(); ++c) {
    if (!record.gives(c)) continue;
    const Series& series = record.result.channels[c].series;
    std::array<Cell, 5> cells{record.channels[c].channel_id};
    for (std::size_t i = 0; i < series.acc_cm_s2.size(); ++i) {
      // To the nanosecond, so that the first recorded sample is at exactly 0.
      const double time_ns =
          std::rint(1e9 * (series.start_s + static_cast<double>(i) * series.dt_s));
      write_row(sink, cells, time_ns / 1e9, double{series.acc_cm_s2[i]}, double{series.vel_cm_s[i]},
                double{series.dis_cm[i]});
    }
  }
}

void write_fourier(const SelectedRecord& record, const Axes& axes, RowSink& sink) {
  const auto write = [&](const std::string& component, const std::vector<double>& amplitudes,
                         const UsableRange& usable) {
    std::array<Cell, 5> cells{record.id(), component};
    for (std::size_t i = 0; i < amplitudes.size(); ++i) {
      const double frequency_hz = axes.fourier_hz[i];
      write_row(sink, cells, frequency_hz, amplitudes[i],
                std::isnan(amplitudes[i]) ? Cell(0) : usable_cell(usable, 1 / frequency_hz));
    }
  };
  const std::vector<ChannelResult>& results = record.result.channels;
  for (std::size_t c = 0; c < results.size(); ++c) {
    if (!record.gives(c)) continue;
    write(record.channels[c].channel_id, results[c].fourier_cm_s, UsableRange(results[c].corners));
  }
  if (record.gives_pair()) {
    const PairResult& pair = *record.result.pair;
    write("eas", pair.eas_cm_s,
          UsableRange(results[pair.first].corners).narrow(results[pair.second].corners));
  }
}

void write_snr(const SelectedRecord& record, const Axes& axes, RowSink& sink) {
  for (std::size_t c = 0; c < record.channels.size(); ++c) {
    if (!record.selected[c]) continue;
    const SignalAndNoise& snr = record.result.channels[c].snr;
    std::array<Cell, 7> cells{record.id(), record.channels[c].channel_id, snr.noise_source};
    for (std::size_t i = 0; i < snr.signal.size(); ++i) {
      const double noise = value_at(snr.noise, i);
      write_row(sink, cells, axes.snr_hz[i], snr.signal[i], noise, snr.signal[i] / noise);
    }
  }
}

/// With every digit, so that a rerun from the table repeats the run. A channel that was not kept
/// leaves the choice to the recipe again.
Cell corner_cell(const ChannelResult& result, double frequency_hz) {
  if (result.status != Status::ok) return {};
  return std::isnan(frequency_hz) ? "none" : fmt::format("{}", frequency_hz);
}

void write_corners(const SelectedRecord& record, RowSink& sink) {
  for (std::size_t c = 0; c < record.channels.size(); ++c) {
    if (!record.selected[c]) continue;
    const ChannelResult& result = record.result.channels[c];
    const Corners& corners = result.corners;
    sink.row(std::array<Cell, 10>{
        record.id(), record.channels[c].channel_id, corner_cell(result, corners.highpass_hz),
        corner_cell(result, corners.lowpass_hz), corners.highpass_limit, corners.lowpass_limit,
        corners.usable_min_period_s, corners.usable_max_period_s,
        std::string(name_of(result.status)), result.reason});
  }
}

std::vector<double> every_damping(const Axes& axes) {
  std::vector<double> dampings = axes.dampings;
  for (const double damping : axes.rotd_dampings) {
    if (!position_of(damping, dampings)) dampings.push_back(damping);
  }
  return dampings;
}

}  // namespace

void ExportRequest::require(bool held, std::string_view values, std::string_view setting) const {
  if (held) return;
  throw Error(fmt::format("{} holds no {}. Process the archive again with --set {}.",
                          options.run.string(), values, setting));
}

void ExportRequest::require_spectra() const {
  require(!axes.periods_s.empty(), "response spectra", "spectra.periods=nga");
}

void ExportRequest::require_series() const {
  require(recipe.output.series, "time series", "output.series=true");
}

std::vector<double> ExportRequest::dampings(std::vector<double> otherwise) const {
  const std::vector<double> held = every_damping(axes);
  for (const double damping : options.dampings) {
    if (position_of(damping, held)) continue;
    std::string choices;
    for (const double choice : held) choices += fmt::format(" {}", choice);
    throw Error(fmt::format("{} has no spectra at damping {}. Its dampings are:{}",
                            options.run.string(), damping, choices));
  }
  if (options.dampings.empty()) return otherwise;
  return options.dampings;
}

Layout spectra_layout(const ExportRequest& request) {
  request.require_spectra();
  return {{"record_id", "component", "damping", "period_s", "sd_cm", "sv_cm_s", "sa_cm_s2",
           "psv_cm_s", "psa_cm_s2", "usable", "sd_time_s", "sv_time_s", "sa_time_s"},
          {.spectra = true},
          [&axes = request.axes, dampings = request.dampings(every_damping(request.axes))](
              const SelectedRecord& record, RowSink& sink) {
            for (const Component& component : components_of(record, axes)) {
              write_spectra(record.id(), component, dampings, axes, sink);
            }
          }};
}

Layout series_layout(const ExportRequest& request) {
  request.require_series();
  return {
      {"channel_id", "time_s", "acc_cm_s2", "vel_cm_s", "dis_cm"}, {.series = true}, write_series};
}

Layout fourier_layout(const ExportRequest& request) {
  request.require(!request.axes.fourier_hz.empty(), "Fourier spectra",
                  "fourier.points_per_decade=40");
  return {{"record_id", "component", "frequency_hz", "fourier_cm_s", "usable"},
          {.fourier = true},
          [&axes = request.axes](const SelectedRecord& record, RowSink& sink) {
            write_fourier(record, axes, sink);
          }};
}

Layout snr_layout(const ExportRequest& request) {
  request.require(!request.axes.snr_hz.empty(), "spectra of signal and noise",
                  "filter.highpass_hz=snr");
  return {{"record_id", "channel_id", "noise_source", "frequency_hz", "signal", "noise", "snr"},
          {.snr = true},
          [&axes = request.axes](const SelectedRecord& record, RowSink& sink) {
            write_snr(record, axes, sink);
          }};
}

Layout corners_layout(const ExportRequest& /*request*/) {
  return {{"record_id", "channel_id", "highpass_hz", "lowpass_hz", "highpass_limit",
           "lowpass_limit", "usable_min_period_s", "usable_max_period_s", "status", "reason"},
          {},
          write_corners};
}

}  // namespace shakemill::tables
