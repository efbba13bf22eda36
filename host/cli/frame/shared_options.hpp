#pragma once

// Options that several commands take, so that each is spelt and explained once.

#include <cstdint>
#include <string>
#include <vector>

#include "host/cli/frame/console.hpp"
#include "host/cli/frame/options.hpp"
#include "shakemill/process.hpp"
#include "shakemill/table.hpp"

namespace shakemill::cli {

/// --format
void add_format(Options& options, TableFormat& format);
/// --units, --dt, --inventory
void add_read_options(Options& options, ReadOptions& read);
/// --where, --events, --stations
void add_selection(Options& options, Selection& selection);
/// --threads, --memory
void add_resources(Options& options, Resources& resources);
/// --backend, --devices
void add_backend(Options& options, Resources& resources);
/// --shard
void add_shard(Options& options, Shard& shard);

/// Everything that makes a Job: the input paths, the recipe's options, --corners, and all the
/// groups above but --format and --shard.
class JobOptions {
 public:
  /// A sweep declares --highpass and --lowpass itself, as lists.
  enum class CornerOptions : std::uint8_t { single, left_out };

  void declare(Options& options, CornerOptions corners = CornerOptions::single);

  /// With the recipe loaded. Throws Error.
  [[nodiscard]] Job job(Console& console) const;

  std::string recipe = "modern";
  std::vector<std::string> settings;  ///< Each --set, then --highpass and --lowpass as settings.

 private:
  Job job_;
};

}  // namespace shakemill::cli
