#pragma once

// Runs whose every value is chosen by the test, so that no processing stands behind an expectation.

#include <filesystem>
#include <string>
#include <vector>

#include "shakemill/export.hpp"
#include "shakemill/result.hpp"
#include "tests/support/files.hpp"

namespace shakemill::test {

struct MadeRecord {
  std::vector<ChannelInfo> channels;
  RecordResult result;
};

/// Periods 0, 0.5, 2 and 10 s; dampings 0.02 and 0.05, with RotD at 0.05; Fourier at 0.1, 1, 10 Hz.
Axes made_axes();

/// Channels N, E and Z, whose values are 1, 4 and 9 times `scale`: PGA is 100 times that, PGV 10
/// times and PGD once; SD in cm is the period in s times that at 5 % damping, and twice as much at
/// 2 %. RotD0, 50 and 100 are 1, 3 and 5 times `scale`. N is usable up to 8 s, E from 1 to 16 s.
MadeRecord made_record(const std::string& station, double scale = 1,
                       const Axes& axes = made_axes());

void reject(MadeRecord& record, std::size_t channel, const std::string& reason);

std::filesystem::path write_run(const std::filesystem::path& folder,
                                const std::vector<MadeRecord>& records,
                                std::size_t records_per_batch = 1000,
                                const Axes& axes = made_axes(),
                                const std::vector<std::string>& settings = {});

/// As a script would read it.
std::vector<CsvRow> exported(const ExportOptions& options);

/// The only row that has all these cells.
CsvRow only_row(const std::vector<CsvRow>& rows, const CsvRow& cells);

}  // namespace shakemill::test
