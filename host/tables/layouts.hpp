#pragma once

// The tables that `export` writes. Each function throws Error if the run does not hold its values.

#include <functional>
#include <string>
#include <vector>

#include "host/tables/walk.hpp"
#include "shakemill/export.hpp"
#include "shakemill/recipe.hpp"

namespace shakemill::tables {

/// It outlives the layouts that are made from it.
struct ExportRequest {
  const ExportOptions& options;
  const Axes& axes;
  Recipe recipe;

  /// Throws Error, naming the setting that would store them, unless the run holds `values`.
  void require(bool held, std::string_view values, std::string_view setting) const;
  void require_spectra() const;
  void require_series() const;

  /// Those of the options, or else `otherwise`. Throws Error for one that the run lacks.
  [[nodiscard]] std::vector<double> dampings(std::vector<double> otherwise) const;
};

struct Layout {
  std::vector<std::string> columns;
  store::Parts parts;
  std::function<void(const SelectedRecord&, RowSink&)> write_rows;
};

Layout spectra_layout(const ExportRequest& request);
Layout series_layout(const ExportRequest& request);
Layout fourier_layout(const ExportRequest& request);
Layout fisher_layout(const ExportRequest& request);
Layout snr_layout(const ExportRequest& request);
Layout corners_layout(const ExportRequest& request);
Layout flatfile_layout(const ExportRequest& request);

}  // namespace shakemill::tables
