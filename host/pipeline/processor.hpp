#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kernels/backend.hpp"
#include "shakemill/control.hpp"
#include "shakemill/recipe.hpp"
#include "shakemill/record.hpp"
#include "shakemill/result.hpp"

namespace shakemill::pipeline {

/// The axes of the results that a recipe gives.
Axes axes_of(const Recipe& recipe);

/// Turns records into results under one recipe, or under the several cases of a sweep. It knows no
/// archive, run or thread, and one object serves all threads.
class Processor {
 public:
  /// Reads the tables that the recipes name, and `corners` unless that is empty. Throws Error.
  Processor(std::vector<Recipe> cases, const std::filesystem::path& corners);
  Processor(const Processor&) = delete;
  Processor& operator=(const Processor&) = delete;
  ~Processor();

  /// Gets one case's results, one per record. They are valid during the call only, and the
  /// receiver may not use the back end.
  using Receiver = std::function<void(std::size_t case_index, std::span<const RecordResult>)>;

  /// Loads the records as one block and calls `receive` for each of `case_indices` in turn. A
  /// record's result depends on nothing but the record, the case and the back end; bad records end
  /// as `failed`. Throws only kernels::BackendFault and what `receive` throws.
  /// Returns how many (record, case) results were computed and not taken from an earlier case.
  std::size_t run(kernels::Backend& backend, std::span<const Record> records,
                  std::span<const std::size_t> case_indices, const Receiver& receive) const;

  /// The first case's results.
  [[nodiscard]] std::vector<RecordResult> run(kernels::Backend& backend,
                                              std::span<const Record> records) const;

  /// Rows of the corner table that none of these ids match. `has_id` is asked once per row, with a
  /// channel id or a record id.
  [[nodiscard]] std::vector<Problem> unmatched_corner_rows(
      const std::function<bool(const std::string& id)>& has_id) const;

 private:
  struct Setup;
  std::unique_ptr<const Setup> setup_;
};

}  // namespace shakemill::pipeline
