#include "shakemill/engine.hpp"

#include <iterator>

#include "host/pipeline/backends.hpp"
#include "host/pipeline/processor.hpp"
#include "host/pipeline/verify/trial.hpp"
#include "host/support/control.hpp"

namespace shakemill {

struct Engine::State {
  State(const Recipe& recipe, const Resources& resources, Control given)
      : control(std::move(given)),
        axes(pipeline::axes_of(recipe)),
        processor({recipe}, {}),
        backend(pipeline::open_backend(resources, control)) {}

  Control control;
  Axes axes;
  pipeline::Processor processor;
  std::shared_ptr<kernels::Backend> backend;
  pipeline::BackendTrial trial;
};

Engine::Engine(const Recipe& recipe, const Resources& resources, const Control& control)
    : state_(std::make_shared<State>(recipe, resources, control)) {}

const Axes& Engine::axes() const { return state_->axes; }

std::vector<RecordResult> Engine::process(std::span<const Record> records) const {
  state_->trial.require_agreement(state_->processor, *state_->backend, records, state_->control);
  std::vector<RecordResult> results;
  while (!records.empty()) {
    stop_if_asked(state_->control);
    std::size_t taken = 0;
    for (std::size_t samples = 0;
         taken < records.size() && samples < state_->backend->block_samples(); ++taken) {
      for (const Channel& channel : records[taken].channels) samples += channel.samples.size();
    }
    std::vector<RecordResult> block = state_->processor.run(*state_->backend, records.first(taken));
    results.insert(results.end(), std::make_move_iterator(block.begin()),
                   std::make_move_iterator(block.end()));
    records = records.subspan(taken);
  }
  return results;
}

}  // namespace shakemill
