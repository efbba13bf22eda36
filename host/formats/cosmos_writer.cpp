// COSMOS V2 (corrected motion, a file for each quantity) and V3 (spectra).

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/formats/cosmos_header_writer.hpp"
#include "host/formats/write.hpp"

namespace shakemill::formats {
namespace cosmos_writing {

struct Quantity {
  std::string_view title;
  std::string_view name;
  std::string_view units;
  int code;
  int units_code;
  std::vector<float> Series::* values;
};

constexpr std::array quantities{
    Quantity{"Corrected acceleration", "acceleration", "cm/sec2", 1, 4, &Series::acc_cm_s2},
    Quantity{"Velocity data", "velocity", "cm/sec", 2, 5, &Series::vel_cm_s},
    Quantity{"Displacement data", "displacement", "cm", 3, 6, &Series::dis_cm}};

void append_block(std::string& text, const std::string& opening, std::string_view units,
                  int units_code, std::span<const double> values) {
  text += fmt::format("{:42} units={:>7}({:02}),Format={}\n", opening + ",", units, units_code,
                      cosmos_real_format);
  append_cosmos_reals(text, values);
}

std::string volume_2(CosmosHeaderWriter header, const Series& series, const Quantity& quantity) {
  const std::vector<double> values((series.*quantity.values).begin(),
                                   (series.*quantity.values).end());
  const auto peak = std::ranges::max_element(values, {}, [](double x) { return std::abs(x); });
  const double length_s = static_cast<double>(values.size()) * series.dt_s;
  const double peak_time_s = static_cast<double>(peak - values.begin()) * series.dt_s;
  header.integer(1) = 2;
  header.integer(2) = quantity.code;
  header.integer(3) = quantity.units_code;
  header.real(63) = length_s;
  header.real(64) = *peak;
  header.real(65) = peak_time_s;
  std::string text = header.text(quantity.title, fmt::format("Max = {:.6g} {} at {:.3f} sec", *peak,
                                                             quantity.units, peak_time_s));
  append_block(
      text,
      fmt::format("{:8} {:12} pts, approx {:4.0f} secs", values.size(), quantity.name, length_s),
      quantity.units, quantity.units_code, values);
  return text + header.last_line(quantity.name);
}

/// The smoothed spectrum at each period, along straight lines on logarithmic axes.
std::vector<double> fourier_at_periods(const ProcessedChannel& channel) {
  const std::vector<double>& grid_hz = channel.axes.fourier_hz;
  const std::vector<double>& amplitudes = channel.result.fourier_cm_s;
  std::vector<double> values;
  for (const double period_s : channel.axes.periods_s) {
    const double frequency_hz = 1 / period_s;
    const std::size_t above = std::ranges::lower_bound(grid_hz, frequency_hz) - grid_hz.begin();
    if (above == 0 || above >= amplitudes.size()) {
      values.push_back(missing);
      continue;
    }
    const double share =
        std::log(frequency_hz / grid_hz[above - 1]) / std::log(grid_hz[above] / grid_hz[above - 1]);
    values.push_back(std::pow(amplitudes[above - 1], 1 - share) *
                     std::pow(amplitudes[above], share));
  }
  return values;
}

std::string volume_3(CosmosHeaderWriter header, const ProcessedChannel& channel) {
  const Axes& axes = channel.axes;
  const std::size_t periods = axes.periods_s.size();
  header.integer(1) = 3;
  header.comment(" Sv is relative velocity and Sa is total acceleration, not pseudo values");
  std::string text = header.text("Response spectra", "");
  text += fmt::format("{:4} damping values for which spectra are computed:", axes.dampings.size());
  for (const double damping : axes.dampings) text += fmt::format("{:g},", damping);
  text.back() = '\n';
  append_block(text, fmt::format("{:4} periods at which spectra computed", periods), "sec", 1,
               axes.periods_s);
  append_block(text, fmt::format("{:4} values of approx Fourier spectrum", periods), "cm/sec", 5,
               fourier_at_periods(channel));

  const ResponseSpectra& spectra = channel.result.spectra;
  for (std::size_t d = 0; d < axes.dampings.size(); ++d) {
    const auto append = [&](std::string_view name, const Quantity& quantity,
                            std::span<const double> all) {
      append_block(
          text,
          fmt::format("{:4} values of {} for Damping ={:4g}", periods, name, axes.dampings[d]),
          quantity.units, quantity.units_code, all.subspan(d * periods, periods));
    };
    append("Sd", quantities[2], spectra.sd_cm);
    append("Sv", quantities[1], spectra.sv_cm_s);
    append("Sa", quantities[0], spectra.sa_cm_s2);
  }
  return text + header.last_line("response spectra");
}

class CosmosWriter : public Writer {
 public:
  CosmosWriter(const std::filesystem::path& output, int volume)
      : folder_(output), volume_(volume) {}

  void add(const ProcessedChannel& channel) override {
    const CosmosHeaderWriter header(channel, channel.info.record_id == record_with_horizontal_);
    if (channel.info.direction == Direction::horizontal) {
      record_with_horizontal_ = channel.info.record_id;
    }
    const std::string stem = folder_.stem_for(channel.info);
    if (volume_ == 3) {
      folder_.write(stem + ".V3c", volume_3(header, channel));
      return;
    }
    for (const Quantity& quantity : quantities) {
      folder_.write(fmt::format("{}.{:.3}.V2c", stem, quantity.name),
                    volume_2(header, channel.result.series, quantity));
    }
  }

 private:
  OutputFolder folder_;
  int volume_;
  std::string record_with_horizontal_;
};

}  // namespace cosmos_writing

std::unique_ptr<Writer> open_cosmos_v2_writer(const std::filesystem::path& output) {
  return std::make_unique<cosmos_writing::CosmosWriter>(output, 2);
}

std::unique_ptr<Writer> open_cosmos_v3_writer(const std::filesystem::path& output) {
  return std::make_unique<cosmos_writing::CosmosWriter>(output, 3);
}

}  // namespace shakemill::formats
