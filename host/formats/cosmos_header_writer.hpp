#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "host/formats/write.hpp"

namespace shakemill::formats {

/// The headers that a processed channel's COSMOS files share (format 1.20).
class CosmosHeaderWriter {
 public:
  /// `second_horizontal` names a horizontal of unknown azimuth H2, and not H1.
  CosmosHeaderWriter(const ProcessedChannel& channel, bool second_horizontal);

  /// Numbered from 1, as the format's description numbers them. NaN is written as the null value.
  double& integer(std::size_t number) { return integers_.at(number - 1); }
  double& real(std::size_t number) { return reals_.at(number - 1); }
  void comment(const std::string& line) { comments_.push_back(line); }

  /// Everything up to the data. `note` ends the line that says who processed them.
  [[nodiscard]] std::string text(std::string_view title, std::string_view note) const;

  /// "End-of-data ...", with its line end.
  [[nodiscard]] std::string last_line(std::string_view content) const;

 private:
  void set_place();
  void set_time();
  void set_filters();
  [[nodiscard]] std::string event_lines() const;
  [[nodiscard]] std::string station_lines() const;

  const ProcessedChannel& channel_;
  std::array<double, 100> integers_{};
  std::array<double, 100> reals_{};
  std::vector<std::string> comments_;
};

inline constexpr std::string_view cosmos_real_format = "(5E16.8)";

/// In that format, which holds every digit of a float. NaN is written as the null value.
void append_cosmos_reals(std::string& text, std::span<const double> values);

}  // namespace shakemill::formats
