#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kernels/motion.hpp"
#include "kernels/plan.hpp"
#include "shakemill/error.hpp"

namespace shakemill::kernels {

/// The back end can do no more work in this process, as after a device fault.
class BackendFault : public Error {
 public:
  using Error::Error;
};

/// One plan needs more memory than the back end has. The block stays usable.
class TooLarge : public Error {
 public:
  using Error::Error;
};

/// Traces that stay where the back end computes. One thread uses a block at a time. Each call takes
/// any number of plans, none included, and answers in their order; a plan's answer never depends
/// on the other plans or traces.
class Block {
 public:
  Block() = default;
  Block(const Block&) = delete;
  Block& operator=(const Block&) = delete;
  virtual ~Block() = default;

  /// One amplitude per band, in the trace's unit times seconds.
  virtual std::vector<std::vector<double>> smoothed_spectra(
      std::span<const SpectrumPlan> plans) = 0;

  /// One ratio per trial, up to the first that passes.
  virtual std::vector<std::vector<double>> drift_ratios(std::span<const DriftPlan> plans) = 0;

  virtual std::vector<RecordMotion> correct_and_measure(std::span<const RecordPlan> plans) = 0;
};

class Backend {
 public:
  Backend() = default;
  Backend(const Backend&) = delete;
  Backend& operator=(const Backend&) = delete;
  virtual ~Backend() = default;

  /// As a run records it: "reference", "cpu", "cuda" or "cuda-standin".
  [[nodiscard]] virtual std::string name() const = 0;

  /// For people: the SIMD target or the devices.
  [[nodiscard]] virtual std::string description() const = 0;

  /// The number of samples, over all traces, that a block should hold to keep the hardware busy.
  [[nodiscard]] virtual std::size_t block_samples() const = 0;

  /// May be called from several threads at once, and may wait until another thread's block is
  /// destroyed: a thread holds one block at a time. The samples must outlive the block.
  virtual std::unique_ptr<Block> load(std::span<const Trace> traces) = 0;
};

}  // namespace shakemill::kernels
