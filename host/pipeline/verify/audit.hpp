#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kernels/backend.hpp"
#include "shakemill/verify.hpp"

namespace shakemill::pipeline {

inline constexpr double usual_tolerance = 1e-4;

/// For damping under 0.01, where rounding is never forgotten.
inline constexpr double undamped_tolerance = 1e-3;

inline constexpr std::string_view drift_quantity = "displacement test";

/// The largest error so far of each quantity. Threads may share it.
class Ledger {
 public:
  struct Entry {
    std::string_view quantity;
    std::string_view channel_id;
    double error = 0;  ///< NaN counts as infinite.
    double tolerance = usual_tolerance;
    bool tie = false;
  };

  /// `where` is called only if the error is the largest yet.
  void note(const Entry& entry, const std::function<std::string()>& where = {});

  void merge(const std::vector<Agreement>& others);

  /// By name.
  [[nodiscard]] std::vector<Agreement> agreements() const;

 private:
  void add(const Agreement& agreement, const std::function<std::string()>& where);

  mutable std::mutex mutex_;
  std::vector<Agreement> agreements_;
};

/// A back end that gives the answers of `audited`, and notes how far each is from the reference's.
std::unique_ptr<kernels::Backend> make_auditor(kernels::Backend& audited, Ledger& ledger);

}  // namespace shakemill::pipeline
