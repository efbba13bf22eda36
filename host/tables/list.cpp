#include "shakemill/list.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/formats/user_table.hpp"
#include "host/tables/columns.hpp"
#include "host/tables/walk.hpp"

namespace shakemill {
namespace {

using tables::Column;
using tables::Scope;

std::vector<std::string> brief_columns(Scope scope) {
  if (scope == Scope::run) {
    return {"channel_id", "status", "highpass_hz", "lowpass_hz", "pga_cm_s2",
            "pgv_cm_s",   "pgd_cm", "flags",       "reason"};
  }
  return {"channel_id", "level", "start_time", "samples", "dt_s", "raw_peak_cm_s2", "magnitude"};
}

std::vector<const Column*> chosen_columns(const std::vector<std::string>& names, Scope scope) {
  std::vector<const Column*> columns;
  const auto add = [&](const Column& column) {
    if (std::ranges::count(columns, &column) == 0) columns.push_back(&column);
  };
  for (const std::string& name : names.empty() ? std::vector<std::string>{"all"} : names) {
    if (name == "all") {
      std::ranges::for_each(columns_of(scope), add);
    } else if (name == "brief") {
      for (const std::string& brief : brief_columns(scope)) add(column_named(brief, scope));
    } else {
      add(column_named(name, scope));
    }
  }
  return columns;
}

class ChannelRows {
 public:
  ChannelRows(const std::vector<std::string>& names, Scope scope, RowSink& sink)
      : columns_(chosen_columns(names, scope)), cells_(columns_.size()), sink_(sink) {
    std::vector<std::string> header(columns_.size());
    std::ranges::transform(columns_, header.begin(), &Column::name);
    sink.begin(header);
  }

  void add(const ChannelInfo& channel, const ChannelResult* result) {
    for (std::size_t i = 0; i < columns_.size(); ++i) cells_[i] = columns_[i]->get(channel, result);
    sink_.row(cells_);
  }

 private:
  std::vector<const Column*> columns_;
  std::vector<Cell> cells_;
  RowSink& sink_;
};

ReadSummary list_archive(const ListOptions& options, RowSink& sink, const Control& control) {
  const store::Archive archive(options.path);
  tables::Walk walk(options.selection, Scope::archive, "list", control);
  ChannelRows rows(options.columns, Scope::archive, sink);
  return walk.over(archive, [&](const ChannelInfo& channel) { rows.add(channel, nullptr); });
}

ReadSummary list_run(const ListOptions& options, RowSink& sink, const Control& control) {
  const store::Run run(options.path);
  tables::Walk walk(options.selection, Scope::run, "list", control);
  ChannelRows rows(options.columns, Scope::run, sink);
  return walk.over(run, {}, [&](const tables::SelectedRecord& record) {
    for (std::size_t i = 0; i < record.channels.size(); ++i) {
      if (record.selected[i]) rows.add(record.channels[i], &record.result.channels[i]);
    }
  });
}

}  // namespace

ReadSummary list(const ListOptions& options, RowSink& sink, const Control& control) {
  const store::FolderKind kind = store::kind_of(options.path);
  if (kind == store::FolderKind::other && std::filesystem::exists(options.path)) {
    throw Error(
        fmt::format("{} is neither an archive nor a run. Make an archive of agency files "
                    "with `shakemill pack`.",
                    options.path.string()));
  }
  const bool of_run = kind == store::FolderKind::run || kind == store::FolderKind::sweep;
  ReadSummary summary = (of_run ? list_run : list_archive)(options, sink, control);
  sink.end();
  return summary;
}

void list_files(const std::filesystem::path& archive, RowSink& sink) {
  const formats::UserTable files(store::Archive(archive).folder() / "files.csv", {"source"});
  sink.begin(files.columns());
  std::vector<Cell> cells(files.columns().size());
  for (std::size_t row = 0; row < files.size(); ++row) {
    for (std::size_t i = 0; i < cells.size(); ++i) cells[i] = std::string(files.text(row, i));
    sink.row(cells);
  }
  sink.end();
}

}  // namespace shakemill
