#include "host/tables/selector.hpp"

#include <mutex>
#include <optional>

#include "host/support/text.hpp"
#include "host/tables/event_table.hpp"
#include "host/tables/station_table.hpp"
#include "host/tables/where.hpp"

namespace shakemill::tables {

struct Selector::State {
  std::mutex mutex;
  std::optional<Where> where;
  std::optional<EventTable> events;
  std::optional<StationTable> stations;
};

Selector::Selector(const Selection& selection, Scope scope) : state_(std::make_unique<State>()) {
  if (!trim(selection.where).empty()) state_->where.emplace(selection.where, scope);
  if (!selection.events.empty()) state_->events.emplace(selection.events);
  if (!selection.stations.empty()) state_->stations.emplace(selection.stations);
}

Selector::~Selector() = default;

void Selector::fill(ChannelInfo& channel) {
  const std::scoped_lock lock(state_->mutex);
  if (state_->events) state_->events->fill(channel);
  if (state_->stations) state_->stations->fill(channel);
}

bool Selector::matches(const ChannelInfo& channel, const ChannelResult* result) {
  const std::scoped_lock lock(state_->mutex);
  return !state_->where || state_->where->holds(channel, result);
}

std::vector<Problem> Selector::unmatched_rows() const {
  const std::scoped_lock lock(state_->mutex);
  std::vector<Problem> problems;
  if (state_->events) problems = state_->events->unmatched();
  if (state_->stations) {
    const std::vector<Problem> more = state_->stations->unmatched();
    problems.insert(problems.end(), more.begin(), more.end());
  }
  return problems;
}

}  // namespace shakemill::tables
