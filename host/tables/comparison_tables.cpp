// A comparison as one long table for scripts, and as a few short ones for people.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ostream>
#include <utility>

#include "host/support/printable.hpp"
#include "host/tables/components.hpp"
#include "shakemill/compare.hpp"

namespace shakemill {
namespace comparison_tables {

Cell count(std::size_t number) { return static_cast<std::int64_t>(number); }

/// A row of the long table; what it does not name stays empty.
struct Entry {
  std::string quantity;
  std::string reason;
  double damping = missing;
  double period_s = missing;
  Spread spread;
  const ChangedRecord* record = nullptr;
};

void add_row(Table& table, const std::string& name, const Entry& entry) {
  const Spread& spread = entry.spread;
  const ChangedRecord record = entry.record != nullptr ? *entry.record : ChangedRecord{};
  table.rows.push_back({name, entry.quantity, entry.reason, entry.damping, entry.period_s,
                        entry.record != nullptr ? Cell() : count(spread.count), spread.min,
                        spread.p16, spread.median, spread.p84, spread.max, record.record_id,
                        record.channel_id, record.measure, record.baseline, record.value,
                        record.change_percent});
}

std::vector<Entry> own_entries(const CaseSummary& summary) {
  std::vector<Entry> entries{{.quantity = "complete", .spread = {summary.complete ? 1U : 0U}},
                             {.quantity = "records", .spread = {summary.records}},
                             {.quantity = "records_kept", .spread = {summary.records_kept}},
                             {.quantity = "pairs_kept", .spread = {summary.pairs_kept}},
                             {.quantity = "channels", .spread = {summary.channels}},
                             {.quantity = "channels_kept", .spread = {summary.channels_kept}}};
  for (const LostRecords& lost : summary.lost) {
    entries.push_back(
        {.quantity = "records_lost", .reason = lost.reason, .spread = {lost.records}});
  }
  entries.push_back({.quantity = "highpass_hz", .spread = summary.highpass_hz});
  entries.push_back({.quantity = "lowpass_hz", .spread = summary.lowpass_hz});
  for (std::size_t p = 0; p < summary.periods_s.size(); ++p) {
    entries.push_back({.quantity = "usable_records",
                       .period_s = summary.periods_s[p],
                       .spread = {summary.usable_records[p]}});
  }
  return entries;
}

std::vector<Entry> change_entries(const Changes& changes) {
  std::vector<Entry> entries{{.quantity = "records_shared", .spread = {changes.shared_records}},
                             {.quantity = "records_newly_kept", .spread = {changes.newly_kept}},
                             {.quantity = "records_newly_lost", .spread = {changes.newly_lost}},
                             {.quantity = "pga_change_percent", .spread = changes.pga_percent},
                             {.quantity = "pgv_change_percent", .spread = changes.pgv_percent},
                             {.quantity = "pgd_change_percent", .spread = changes.pgd_percent}};
  for (std::size_t p = 0; p < changes.periods_s.size(); ++p) {
    entries.push_back({.quantity = "psa_change_percent",
                       .damping = changes.damping,
                       .period_s = changes.periods_s[p],
                       .spread = changes.psa_percent[p]});
  }
  return entries;
}

/// Three digits are enough to read, and of a change no less than a hundredth of a per cent.
std::string brief(double value, bool is_change) {
  if (is_change) value = std::round(100 * value) / 100;
  if (value == 0) return "0";
  if (!std::isfinite(value)) return "";
  const std::string digits =
      std::abs(value) >= 999.5 ? fmt::format("{:.0f}", value) : fmt::format("{:.3g}", value);
  return is_change && value > 0 ? "+" + digits : digits;
}

std::string brief(const Spread& spread, bool is_change) {
  if (spread.count == 0) return "";
  std::string median = brief(spread.median, is_change);
  if (brief(spread.p16, is_change) == brief(spread.p84, is_change)) return median;
  return fmt::format("{} ({} to {})", median, brief(spread.p16, is_change),
                     brief(spread.p84, is_change));
}

/// Of the cases' periods, those that are nearest to some round ones.
std::vector<double> shown_periods(std::span<const CaseSummary> cases,
                                  const std::vector<double>& (*periods_of)(const CaseSummary&),
                                  std::initializer_list<double> round_periods_s) {
  std::vector<double> shown;
  for (const CaseSummary& summary : cases) {
    const std::vector<double>& periods_s = periods_of(summary);
    if (periods_s.empty()) continue;
    for (const double round_s : round_periods_s) {
      const double period_s = *std::ranges::min_element(
          periods_s, {}, [&](double each) { return std::abs(std::log(each / round_s)); });
      if (!tables::position_of(period_s, shown)) shown.push_back(period_s);
    }
  }
  std::ranges::sort(shown);
  return shown;
}

Table kept_table(std::span<const CaseSummary> cases) {
  Table table{{"case", "records", "kept", "pairs", "high-pass (Hz)", "low-pass (Hz)", "lost"}, {}};
  for (const CaseSummary& summary : cases) {
    std::string lost;
    for (const auto& [reason, records] : summary.lost) {
      lost += fmt::format("{}{} {}", lost.empty() ? "" : ", ", records, reason);
    }
    table.rows.push_back({summary.name + (summary.complete ? "" : " (incomplete)"),
                          count(summary.records), count(summary.records_kept),
                          count(summary.pairs_kept), brief(summary.highpass_hz, false),
                          brief(summary.lowpass_hz, false), lost});
  }
  return table;
}

Table usable_table(std::span<const CaseSummary> cases) {
  const std::vector<double> periods_s =
      shown_periods(cases, [](const CaseSummary& each) -> const auto& { return each.periods_s; },
                    {0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 20});
  Table table{{"case"}, {}};
  if (periods_s.empty()) return table;
  for (const double period_s : periods_s) table.columns.push_back(fmt::format("{:g} s", period_s));
  for (const CaseSummary& summary : cases) {
    std::vector<Cell>& row = table.rows.emplace_back(1, summary.name);
    for (const double period_s : periods_s) {
      const auto p = tables::position_of(period_s, summary.periods_s);
      row.push_back(p ? count(summary.usable_records[*p]) : Cell());
    }
  }
  return table;
}

Table peak_change_table(std::span<const CaseSummary> cases) {
  Table table{{"case", "shared", "newly kept", "newly lost", "PGA", "PGV", "PGD"}, {}};
  for (const CaseSummary& summary : cases) {
    const Changes& changes = summary.changes;
    table.rows.push_back({summary.name, count(changes.shared_records), count(changes.newly_kept),
                          count(changes.newly_lost), brief(changes.pga_percent, true),
                          brief(changes.pgv_percent, true), brief(changes.pgd_percent, true)});
  }
  return table;
}

Table psa_change_table(std::span<const CaseSummary> cases) {
  const std::vector<double> periods_s = shown_periods(
      cases, [](const CaseSummary& each) -> const auto& { return each.changes.periods_s; },
      {0.1, 1, 3, 10});
  Table table{{"case", "damping"}, {}};
  if (periods_s.empty()) return table;
  for (const double period_s : periods_s) table.columns.push_back(fmt::format("{:g} s", period_s));
  for (const CaseSummary& summary : cases) {
    const Changes& changes = summary.changes;
    std::vector<Cell> row{summary.name, changes.damping};
    for (const double period_s : periods_s) {
      const auto p = tables::position_of(period_s, changes.periods_s);
      row.emplace_back(p ? brief(changes.psa_percent[*p], true) : "");
    }
    table.rows.push_back(std::move(row));
  }
  return table;
}

Table most_changed_table(std::span<const ChangedRecord> records) {
  Table table{{"channel_id", "measure", "period_s", "baseline", "value", "change (%)"}, {}};
  for (const ChangedRecord& record : records) {
    table.rows.push_back({record.channel_id, record.measure, record.period_s, record.baseline,
                          record.value, brief(record.change_percent, true)});
  }
  return table;
}

void print_for_people(const Comparison& comparison, std::ostream& out) {
  if (comparison.cases.empty()) return;
  const char* gap = "";
  const auto section = [&](const std::string& title, const Table& table) {
    if (table.rows.empty()) return;
    out << std::exchange(gap, "\n") << printable(title) << '\n';
    write_table(table, *make_sink(TableFormat::table, out));
  };
  const std::span others = std::span(comparison.cases).subspan(1);
  const std::string against = " against " + comparison.cases.front().name + ", in %";
  section("Records kept, and their corners: median (16th to 84th percentile)",
          kept_table(comparison.cases));
  section("Usable records by period", usable_table(comparison.cases));
  section("Change in peaks" + against, peak_change_table(others));
  section("Change in PSA" + against, psa_change_table(others));
  section("Records that changed most", most_changed_table(comparison.most_changed));
}

}  // namespace comparison_tables

Table to_table(const Comparison& comparison) {
  namespace parts = comparison_tables;
  Table table{
      {"case", "quantity", "reason", "damping", "period_s", "count", "min", "p16", "median", "p84",
       "max", "record_id", "channel_id", "measure", "baseline", "value", "change_percent"},
      {}};
  for (const CaseSummary& summary : comparison.cases) {
    for (const auto& entry : parts::own_entries(summary)) add_row(table, summary.name, entry);
    if (&summary == &comparison.cases.front()) continue;
    for (const auto& entry : parts::change_entries(summary.changes))
      add_row(table, summary.name, entry);
  }
  for (const ChangedRecord& record : comparison.most_changed) {
    const CaseSummary& last = comparison.cases.back();
    parts::add_row(table, last.name,
                   {.quantity = "most_changed",
                    .damping = std::isnan(record.period_s) ? missing : last.changes.damping,
                    .period_s = record.period_s,
                    .record = &record});
  }
  return table;
}

void print(const Comparison& comparison, TableFormat format, std::ostream& out) {
  if (format == TableFormat::table) {
    comparison_tables::print_for_people(comparison, out);
  } else {
    write_table(to_table(comparison), *make_sink(format, out));
  }
}

}  // namespace shakemill
