#include "shakemill/export.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "host/formats/write.hpp"
#include "host/support/nearest.hpp"
#include "host/support/output_file.hpp"
#include "host/support/text.hpp"
#include "host/tables/layouts.hpp"

namespace shakemill {
namespace {

struct TableKind {
  std::string_view name;
  std::string_view summary;
  tables::Layout (*layout)(const tables::ExportRequest&);
};

constexpr std::array table_kinds{
    TableKind{"spectra", "response spectra, a row per period", tables::spectra_layout},
    TableKind{"series", "acceleration, velocity and displacement", tables::series_layout},
    TableKind{"flatfile", "a row per record and component", tables::flatfile_layout},
    TableKind{"fourier", "Fourier and effective amplitude spectra", tables::fourier_layout},
    TableKind{"fisher", "unsmoothed Fourier spectra, with Fisher's test", tables::fisher_layout},
    TableKind{"snr", "spectra of signal and noise", tables::snr_layout},
    TableKind{"corners", "filter corners, to edit and give to --corners", tables::corners_layout}};

/// Throws Error for an unknown kind, and for options that the kind would ignore.
ExportKind checked_kind(const ExportOptions& options) {
  const std::vector<ExportKind> kinds = export_kinds();
  const auto kind = std::ranges::find(kinds, options.kind, &ExportKind::name);
  if (kind == kinds.end()) {
    std::vector<std::string> names;
    std::string all;
    for (const ExportKind& each : kinds) all += " " + names.emplace_back(each.name);
    throw Error(fmt::format("there is no export {}. Did you mean {}? The kinds are:{}",
                            in_quotes(options.kind), nearest(options.kind, names), all));
  }
  if (!options.dampings.empty() && kind->name != "spectra" && kind->name != "flatfile") {
    throw Error("--damping is for spectra and flatfiles only");
  }
  if (options.names != FlatfileNames::shakemill && kind->name != "flatfile") {
    throw Error("--names is for flatfiles only");
  }
  return *kind;
}

tables::ExportRequest request_for(const ExportOptions& options, const store::Run& run) {
  return {options, run.axes(), parse_recipe(run.settings().recipe_toml, options.run.string())};
}

ReadSummary export_files(const ExportOptions& options, const std::filesystem::path& output,
                         const Control& control) {
  const formats::WriterEntry& entry =
      *std::ranges::find(formats::writers(), options.kind, &formats::WriterEntry::name);
  const store::Run run(options.run);
  const tables::ExportRequest request = request_for(options, run);
  entry.needs_series ? request.require_series() : request.require_spectra();
  tables::Walk walk(options.selection, tables::Scope::run, "export", control);

  const auto writer = entry.open(output);
  const store::Parts parts{
      .spectra = !entry.needs_series, .fourier = !entry.needs_series, .series = entry.needs_series};
  ReadSummary summary = walk.over(run, parts, [&](const tables::SelectedRecord& record) {
    for (std::size_t i = 0; i < record.channels.size(); ++i) {
      if (!record.gives(i)) continue;
      writer->add({record.channels[i], record.result.channels[i], run.axes(), request.recipe});
    }
  });
  writer->finish();
  return summary;
}

}  // namespace

std::vector<ExportKind> export_kinds() {
  std::vector<ExportKind> kinds;
  kinds.reserve(table_kinds.size() + formats::writers().size());
  for (const TableKind& kind : table_kinds) {
    kinds.push_back({std::string(kind.name), std::string(kind.summary), true});
  }
  for (const formats::WriterEntry& writer : formats::writers()) {
    kinds.push_back({std::string(writer.name), std::string(writer.summary), false});
  }
  return kinds;
}

ReadSummary export_table(const ExportOptions& options, RowSink& sink, const Control& control) {
  if (!checked_kind(options).table) throw Error(options.kind + " is a file format, not a table");
  const store::Run run(options.run);
  const tables::ExportRequest request = request_for(options, run);
  const tables::Layout layout =
      std::ranges::find(table_kinds, options.kind, &TableKind::name)->layout(request);
  tables::Walk walk(options.selection, tables::Scope::run, "export", control);

  sink.begin(layout.columns);
  ReadSummary summary = walk.over(run, layout.parts, [&](const tables::SelectedRecord& record) {
    layout.write_rows(record, sink);
  });
  sink.end();
  return summary;
}

ReadSummary export_run(const ExportOptions& options, const std::filesystem::path& output,
                       TableFormat format, const Control& control) {
  if (!checked_kind(options).table) return export_files(options, output, control);
  OutputFile file(output);
  ReadSummary summary = export_table(options, *make_sink(format, file.stream()), control);
  file.commit();
  return summary;
}

}  // namespace shakemill
