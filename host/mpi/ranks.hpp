#pragma once

#include <optional>
#include <sstream>

#include "host/pipeline/runs/driver.hpp"

namespace shakemill::mpi {

/// MPI, from start-up to shut-down, and this process's place in it.
class Ranks {
 public:
  Ranks(int& argc, char**& argv);
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();

  [[nodiscard]] bool leads() const { return rank_ == 0; }

  /// The first rank prepares the runs, hands out batches while it computes its own, and alone
  /// returns the summary or throws.
  std::optional<ProcessSummary> run(pipeline::runs::Request request, const Control& control);

 private:
  void take_share_of_node(Resources& resources) const;
  void announce(bool go_ahead);

  int rank_ = 0;
  int count_ = 1;
  int local_rank_ = 0;
  int local_count_ = 1;
  bool threads_allowed_ = false;

  bool announced_ = false;
  /// Standard error of the other ranks, so that a mistake is not reported once for each.
  std::ostringstream unsaid_;
  std::streambuf* standard_error_ = nullptr;
};

}  // namespace shakemill::mpi
