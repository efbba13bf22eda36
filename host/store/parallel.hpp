#pragma once

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <cstddef>

namespace shakemill::store {

/// Calls `work` for each index, on the idle threads of the caller's arena too. Unlike a plain
/// nested loop it is not cut short when an outer one fails, which would store half-made bytes.
template <typename Work>
void for_each_index(std::size_t count, const Work& work) {
  tbb::task_group_context context(tbb::task_group_context::isolated);
  tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, count, work, context); });
}

}  // namespace shakemill::store
