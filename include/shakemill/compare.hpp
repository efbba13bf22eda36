#pragma once

#include <cstddef>
#include <filesystem>
#include <iosfwd>
#include <string>
#include <vector>

#include "shakemill/control.hpp"
#include "shakemill/record.hpp"
#include "shakemill/selection.hpp"
#include "shakemill/table.hpp"

namespace shakemill {

/// Percentiles of some values: exact up to 4096 values, and within 0.1 % for more.
struct Spread {
  std::size_t count = 0;
  double min = missing;
  double p16 = missing;
  double median = missing;
  double p84 = missing;
  double max = missing;
};

struct LostRecords {
  std::string reason;  ///< Its kind: the text before ':'.
  std::size_t records = 0;
};

/// A channel's change is 100 (value / baseline - 1), where both runs kept the channel.
struct Changes {
  std::size_t shared_records = 0;  ///< In both runs, kept or not.
  std::size_t newly_kept = 0;      ///< Of those, kept here and not in the baseline.
  std::size_t newly_lost = 0;
  Spread pga_percent;
  Spread pgv_percent;
  Spread pgd_percent;
  double damping = missing;       ///< Of PSA: of those that both runs have, the nearest to 0.05.
  std::vector<double> periods_s;  ///< Those that both runs have.
  std::vector<Spread> psa_percent;
};

/// One run, or one case of a sweep. A record is kept when one of its channels is `ok`.
struct CaseSummary {
  std::string name;
  bool complete = true;
  std::size_t records = 0;
  std::size_t records_kept = 0;
  std::size_t pairs_kept = 0;  ///< Records whose two horizontals are both `ok`.
  std::size_t channels = 0;
  std::size_t channels_kept = 0;
  std::vector<LostRecords> lost;  ///< The commonest first.
  Spread highpass_hz;             ///< Over kept channels.
  Spread lowpass_hz;
  std::vector<double> periods_s;
  /// At each period: records whose kept horizontals, or without any their other kept channels, are
  /// all usable there.
  std::vector<std::size_t> usable_records;
  Changes changes;
};

/// A record's largest change, by ratio, among PGA, PGV, PGD and PSA of its channels.
struct ChangedRecord {
  std::string record_id;
  std::string channel_id;
  std::string measure;        ///< "pga_cm_s2", "pgv_cm_s", "pgd_cm" or "psa_cm_s2".
  double period_s = missing;  ///< For PSA.
  double baseline = missing;
  double value = missing;
  double change_percent = missing;
};

struct Comparison {
  std::vector<CaseSummary> cases;           ///< The first is the baseline.
  std::vector<ChangedRecord> most_changed;  ///< In the last case; the largest change first.
  std::vector<Problem> problems;            ///< Damaged files and incomplete runs.
};

struct NamedRun {
  std::string name;  ///< Empty: the path as given.
  std::filesystem::path path;
};

struct CompareOptions {
  std::vector<NamedRun> runs;  ///< The baseline first. Batching, periods and records may differ.
  Selection selection;         ///< A record is taken whole when it matches in any of the runs.
  std::size_t most_changed = 10;
};

/// Summarises each run and sets it against the first. Memory does not grow with the runs' size.
Comparison compare(const CompareOptions& options, const Control& control = {});

/// Everything but the problems as one long table, with a row for each case and quantity.
Table to_table(const Comparison& comparison);

/// That table as CSV or JSON, or a few short tables for people.
void print(const Comparison& comparison, TableFormat format, std::ostream& out);

}  // namespace shakemill
