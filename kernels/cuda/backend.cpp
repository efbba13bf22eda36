#include "kernels/cuda/backend.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <optional>
#include <utility>

#include "kernels/cuda/lane_pool.hpp"
#include "kernels/cuda/passes.hpp"

namespace shakemill::kernels::cuda {
namespace {

/// About what a pass of the default recipe needs for each recorded sample.
constexpr std::size_t pass_bytes_per_sample = 200;

class CudaBlock final : public Block {
 public:
  explicit CudaBlock(std::shared_ptr<LanePool> pool)
      : pool_(std::move(pool)), lane_(pool_->acquire()) {}
  ~CudaBlock() override { pool_->release(lane_); }

  void load(std::span<const Trace> traces) {
    on_device([&] { traces_.emplace(lane_, traces); });
  }

  std::vector<std::vector<double>> smoothed_spectra(std::span<const SpectrumPlan> plans) override {
    return in_passes(plans, spectrum_pass);
  }

  std::vector<std::vector<double>> drift_ratios(std::span<const DriftPlan> plans) override {
    return in_passes(plans, drift_pass);
  }

  std::vector<RecordMotion> correct_and_measure(std::span<const RecordPlan> plans) override {
    return in_passes(plans, record_pass);
  }

 private:
  template <typename Plan, typename Result>
  using Pass = std::vector<Result> (*)(Lane&, DeviceTraces&, std::span<const Plan>);

  template <typename Work>
  void on_device(const Work& work) {
    pool_->throw_if_faulted();
    try {
      const DeviceScope current(lane_.device().index);
      lane_.staging().abandon();  // In case the last work ended in an exception.
      work();
    } catch (const BackendFault& fault) {
      pool_->record_fault(fault.what());
      throw;
    }
  }

  /// A pass takes its large arrays before it queues its kernels, so finding out by trial that it
  /// does not fit costs little, and no second account of its memory has to be kept true.
  template <typename Plan, typename Result>
  bool try_pass(std::span<const Plan> plans, Pass<Plan, Result> pass,
                std::vector<Result>& results) {
    try {
      on_device([&] {
        const Arena::Scope scratch(lane_.arena());
        std::ranges::move(pass(lane_, *traces_, plans), std::back_inserter(results));
      });
      return true;
    } catch (const PassTooLarge&) {
      return false;
    }
  }

  template <typename Plan, typename Result>
  std::vector<Result> in_passes(std::span<const Plan> plans, Pass<Plan, Result> pass) {
    std::vector<Result> results;
    std::size_t count = plans.size();
    while (results.size() < plans.size()) {
      count = std::min(count, plans.size() - results.size());
      if (try_pass(plans.subspan(results.size(), count), pass, results)) {
        count += count / 4 + 1;  // One long record must not keep all later passes small.
      } else if (count > 1) {
        count = (count + 1) / 2;
      } else if (!traces_->evict()) {  // Whether a plan fits must not depend on other traces.
        throw TooLarge(fmt::format(
            "it needs more than the {} MiB that one block has on {}; use the cpu back end for it",
            lane_.arena().capacity() >> 20U, lane_.device().name));
      }
    }
    return results;
  }

  std::shared_ptr<LanePool> pool_;
  Lane& lane_;
  std::optional<DeviceTraces> traces_;
};

class CudaBackend final : public Backend {
 public:
  CudaBackend(std::string name, std::span<const Device> devices, std::size_t threads)
      : name_(std::move(name)), pool_(std::make_shared<LanePool>(devices, threads)) {
    for (const Device& device : devices) {
      description_ += fmt::format("{}{} (device {})", description_.empty() ? "" : ", ", device.name,
                                  device.index);
    }
  }

  [[nodiscard]] std::string name() const override { return name_; }
  [[nodiscard]] std::string description() const override { return description_; }

  [[nodiscard]] std::size_t block_samples() const override {
    return pool_->least_capacity() / pass_bytes_per_sample;
  }

  std::unique_ptr<Block> load(std::span<const Trace> traces) override {
    auto block = std::make_unique<CudaBlock>(pool_);
    block->load(traces);
    return block;
  }

 private:
  std::string name_;
  std::string description_;
  std::shared_ptr<LanePool> pool_;
};

}  // namespace

std::unique_ptr<Backend> make_backend(std::string name, std::span<const Device> devices,
                                      std::size_t threads) {
  return std::make_unique<CudaBackend>(std::move(name), devices, threads);
}

}  // namespace shakemill::kernels::cuda
