#include "host/pipeline/processor.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <optional>

#include "host/pipeline/engine/case.hpp"
#include "host/pipeline/engine/chooser.hpp"
#include "host/pipeline/engine/compute.hpp"

namespace shakemill::pipeline {

struct Processor::Setup {
  std::deque<Case> cases;
  CornerTable corners;
};

namespace {

bool same_filter(const ChosenCorner& one, const ChosenCorner& other) {
  const auto same = [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); };
  return same(one.pass_hz, other.pass_hz) && same(one.stop_hz, other.stop_hz);
}

bool same_work(const Decision& one, const Decision& other) {
  return one.ok() == other.ok() && same_filter(one.highpass, other.highpass) &&
         same_filter(one.lowpass, other.lowpass);
}

/// Cases that start from the same recordings of one block.
class SharedBlock {
 public:
  SharedBlock(kernels::Backend& backend, std::span<const Record> records,
              std::vector<const Case*> cases, const CornerTable& table)
      : backend_(backend),
        table_(table),
        cases_(std::move(cases)),
        recordings_(prepare_all(records, *cases_[0])),
        block_(backend, number_traces(recordings_)),
        kept_(records.size()) {
    // Knowing all corners first tells which motions a later case will want again.
    for (const Case* which : cases_) decisions_.push_back(chooser_.decide(*which, table_));
  }

  /// For each case in turn.
  std::vector<RecordResult> results(std::size_t turn) {
    const Case& which = *cases_[turn];
    std::vector<std::vector<Decision>> decisions = decisions_[turn];
    std::vector<std::optional<Computed>> computed(recordings_.size());
    std::vector<Computation> computations;
    for (std::size_t r = 0; r < recordings_.size(); ++r) {
      if (auto earlier = kept_[r].extract(turn)) {
        computed[r] = std::move(earlier.mapped());
      } else if (std::ranges::any_of(decisions[r], &Decision::ok)) {
        computations.push_back({&recordings_[r], &decisions[r], &computed[r]});
      }
    }
    compute_records(which, computations, backend_, block_);
    computed_count_ += computations.size();
    // The back end is free for another thread while the last results are assembled and stored.
    if (turn + 1 == cases_.size()) block_.release();

    std::vector<RecordResult> results;
    results.reserve(recordings_.size());
    for (std::size_t r = 0; r < recordings_.size(); ++r) {
      if (const auto later = next_use(turn, r); later && computed[r])
        kept_[r].emplace(*later, *computed[r]);
      results.push_back(assemble_result(which.recipe, recordings_[r], decisions[r],
                                        chooser_.curves(which, table_, r),
                                        computed[r] ? &*computed[r] : nullptr));
    }
    return results;
  }

  [[nodiscard]] std::size_t computed_count() const { return computed_count_; }

 private:
  static std::vector<Recording> prepare_all(std::span<const Record> records, const Case& which) {
    std::vector<Recording> recordings;
    recordings.reserve(records.size());
    for (const Record& record : records) {
      recordings.push_back(prepare_recording(record,
                                             which.calibration ? &*which.calibration : nullptr,
                                             which.recipe.prepare.rotate_deg));
    }
    return recordings;
  }

  static std::vector<kernels::Trace> number_traces(std::vector<Recording>& recordings) {
    std::vector<kernels::Trace> traces;
    for (Recording& recording : recordings) {
      for (Recording::Component& component : recording.components) {
        if (!component.waveform) continue;
        component.trace = traces.size();
        traces.push_back({component.waveform->samples(), component.waveform->mean(),
                          component.info().channel_id});
      }
    }
    return traces;
  }

  /// The next case that asks for the very same motion of a record.
  [[nodiscard]] std::optional<std::size_t> next_use(std::size_t turn, std::size_t record) const {
    // A classic scheme may move the corners that it is given, so it always runs anew.
    if (cases_[turn]->recipe.classic.scheme != Scheme::fourier) return std::nullopt;
    for (std::size_t later = turn + 1; later < cases_.size(); ++later) {
      if (std::ranges::equal(decisions_[turn][record], decisions_[later][record], same_work) &&
          cases_[later]->motion_key == cases_[turn]->motion_key) {
        return later;
      }
    }
    return std::nullopt;
  }

  kernels::Backend& backend_;
  const CornerTable& table_;
  std::vector<const Case*> cases_;
  std::vector<Recording> recordings_;
  LoadedBlock block_;
  CornerChooser chooser_{recordings_, block_};
  std::vector<BlockDecisions> decisions_;
  std::vector<std::map<std::size_t, Computed>> kept_;  ///< Per record, by the turn that wants it.
  std::size_t computed_count_ = 0;
};

}  // namespace

Processor::Processor(std::vector<Recipe> cases, const std::filesystem::path& corners) {
  auto setup = std::make_unique<Setup>();
  if (!corners.empty()) setup->corners = CornerTable(corners);
  for (Recipe& recipe : cases) {
    if (!setup->corners.empty() && recipe.filter.shape == FilterShape::none) {
      throw Error(corners.string() +
                  ": the recipe has no filter, so these corners would do nothing. Set "
                  "filter.shape, or leave --corners out.");
    }
    setup->cases.emplace_back(std::move(recipe));
  }
  setup_ = std::move(setup);
}

Processor::~Processor() = default;

std::size_t Processor::run(kernels::Backend& backend, std::span<const Record> records,
                           std::span<const std::size_t> case_indices,
                           const Receiver& receive) const {
  std::size_t computed = 0;
  while (!case_indices.empty()) {
    std::vector<const Case*> alike;
    for (const std::size_t index : case_indices) {
      const Case& which = setup_->cases.at(index);
      if (!alike.empty() && which.recording_key != alike[0]->recording_key) break;
      alike.push_back(&which);
    }
    SharedBlock shared(backend, records, alike, setup_->corners);
    for (std::size_t turn = 0; turn < alike.size(); ++turn) {
      std::vector<RecordResult> results = shared.results(turn);
      receive(case_indices[turn], results);
    }
    computed += shared.computed_count();
    case_indices = case_indices.subspan(alike.size());
  }
  return computed;
}

std::vector<RecordResult> Processor::run(kernels::Backend& backend,
                                         std::span<const Record> records) const {
  return SharedBlock(backend, records, {&setup_->cases.at(0)}, setup_->corners).results(0);
}

std::vector<Problem> Processor::unmatched_corner_rows(
    const std::function<bool(const std::string& id)>& has_id) const {
  return setup_->corners.unmatched_rows(has_id);
}

}  // namespace shakemill::pipeline
