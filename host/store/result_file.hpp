#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>

#include "host/store/folder.hpp"
#include "shakemill/result.hpp"

namespace shakemill::store {

/// The arrays to read beside the scalars. The others are left empty.
struct Parts {
  bool spectra = false;  ///< Response spectra and their RotD.
  bool fourier = false;  ///< Fourier and effective amplitude spectra.
  bool snr = false;
  bool series = false;

  static constexpr Parts all() { return {true, true, true, true}; }
};

/// What a result file was made from.
struct Provenance {
  std::string batch_hash;
  std::string recipe_hash;
  std::string settings_hash;  ///< Of the recipe and everything else that a run's results depend on.
  std::string backend;

  bool operator==(const Provenance&) const = default;
};

/// The results of one batch's selected records, for one thread at a time. Opening reads the
/// scalars and no array. Every member may throw Damaged.
class ResultFile {
 public:
  explicit ResultFile(const std::filesystem::path& path, const ReplacedIds& left_out = {});
  ResultFile(ResultFile&&) noexcept;
  ~ResultFile();

  [[nodiscard]] const Provenance& provenance() const;

  /// The caller may fill fields in.
  [[nodiscard]] Catalogue& catalogue();

  /// A record's result without its arrays.
  [[nodiscard]] const RecordResult& scalars(std::size_t record) const;

  /// In any order; ascending is the cheapest. Arrays are stored in single precision.
  [[nodiscard]] RecordResult read(std::size_t record, Parts parts);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Streams results into a file, which appears whole at `publish` or not at all. The bytes depend
/// on nothing but the arguments. Throws Error if the disk is full.
class ResultWriter {
 public:
  ResultWriter(const std::filesystem::path& path, const Axes& axes, const Provenance& provenance);
  ~ResultWriter();

  void add(const RecordResult& result);

  /// `catalogue` holds the records that were added, in their order.
  void publish(const Catalogue& catalogue);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace shakemill::store
