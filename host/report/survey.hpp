#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "host/report/plot.hpp"
#include "host/store/run.hpp"
#include "host/tables/selector.hpp"
#include "shakemill/compare.hpp"
#include "shakemill/control.hpp"
#include "shakemill/table.hpp"

namespace shakemill::html {

/// A record of a run, with what ranks it and what the table says of it.
struct Entry {
  std::string record_id;
  std::size_t batch = 0;
  std::size_t record = 0;
  double peak_cm_s2 = 0;  ///< The largest PGA of its channels.
  int doubt = 0;          ///< 0 unless a channel is lost or flagged.
  std::string doubt_kind;
  std::vector<std::vector<Cell>> rows;
};

/// The heads of `Entry::rows`.
std::vector<std::string> entry_columns();

/// Channels by corner frequency. Bin n is centred on 10^(n / bins_per_decade) Hz.
using CornerHistogram = std::map<int, std::size_t>;
inline constexpr int bins_per_decade = 10;

/// Magnitudes at which the next class starts. One more class, the last, is for unknown magnitudes.
inline constexpr std::array<double, 3> magnitude_steps{5, 6, 7};

/// Distance and PGA, by class of magnitude. Points that would overlap are kept once.
using Scatter = std::array<std::map<std::pair<long, long>, Point>, magnitude_steps.size() + 2>;

/// What one pass over a run's scalars gathers. Its size is bounded, whatever the run's.
struct Survey {
  CaseSummary totals;
  std::map<std::pair<Status, std::string>, std::size_t>
      verdicts;  ///< By status and kind of reason.
  std::map<std::string, std::size_t> flags;
  CornerHistogram highpass;
  CornerHistogram lowpass;
  Scatter scatter;
  std::size_t located_records = 0;  ///< Those in `scatter`.

  std::vector<Entry> strongest;
  std::vector<Entry> doubtful;  ///< The kinds of doubt take turns, each with its strongest.
  std::vector<Entry> chosen;    ///< By `where`; the strongest first.
  std::size_t matching_records = 0;
  std::vector<Problem> problems;
};

/// Each list holds up to `listed` records. Without a `where`, none is chosen.
Survey survey_run(const store::Run& run, tables::Selector& selector, bool has_where,
                  std::size_t listed, const Control& control);

}  // namespace shakemill::html
