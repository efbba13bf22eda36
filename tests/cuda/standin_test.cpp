// The stand-in is worth only as much as the faults that it catches.

#include "tests/cuda/standin/standin.hpp"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <functional>
#include <numeric>
#include <string>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/cuda/lane.hpp"
#include "tests/cuda/planted_kernels.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace shakemill::test {
namespace {

using kernels::cuda::Lane;

constexpr std::size_t lane_bytes = std::size_t{1} << 20U;

/// A fresh machine with one lane, and an array with an element for each planted thread.
struct Bench {
  explicit Bench(const standin::Settings& settings = {})
      : lane((standin::restart(settings), Device{.multiprocessors = 1}), lane_bytes),
        values(lane.take<int>(planted_threads)) {}

  template <typename T>
  std::vector<T> fetch(DeviceSpan<T> array) {
    std::vector<T> copy;
    lane.download(array, copy);
    lane.finish();
    return copy;
  }

  Lane lane;
  DeviceSpan<int> values;
};

std::vector<int> counted_up() {
  std::vector<int> values(planted_threads);
  std::iota(values.begin(), values.end(), 0);
  return values;
}

/// Queues the work in a child process and waits for it. Returns how the child ended.
std::string fate_of(const std::function<void(Bench&)>& work) {
  const TempFolder folder;
  const pid_t child = fork();
  if (child == 0) {
    const rlimit no_core_file{};
    setrlimit(RLIMIT_CORE, &no_core_file);
    for (const int signal : {SIGABRT, SIGSEGV}) std::signal(signal, SIG_DFL);
    if (std::freopen((folder / "stderr").c_str(), "w", stderr) == nullptr) _exit(1);
    if (std::setvbuf(stderr, nullptr, _IONBF, 0) != 0) _exit(1);
    Bench bench;
    work(bench);
    bench.lane.finish();
    _exit(0);
  }
  int status = 0;
  waitpid(child, &status, 0);
  if (status == 0) return "survived";
  return WIFSIGNALED(status) && WTERMSIG(status) == SIGSEGV ? "segmentation fault"
                                                            : read_bytes(folder / "stderr");
}

}  // namespace

TEST_CASE("A result that is read without a synchronisation is not there yet") {
  Bench bench;
  void* memory = nullptr;
  REQUIRE(cudaMallocHost(&memory, planted_threads * sizeof(int)) == cudaSuccess);
  const kernels::cuda::PinnedMemory owner(static_cast<std::byte*>(memory));
  const std::span pinned(static_cast<int*>(memory), planted_threads);

  count_up(bench.values, 0, bench.lane.stream());
  REQUIRE(cudaMemcpyAsync(memory, bench.values.data, pinned.size_bytes(), cudaMemcpyDeviceToHost,
                          bench.lane.stream()) == cudaSuccess);
  CHECK_FALSE(std::ranges::equal(pinned, counted_up()));
  bench.lane.finish();
  CHECK(std::ranges::equal(pinned, counted_up()));
}

TEST_CASE("Device memory starts as junk") {
  Bench bench;
  CHECK(bench.fetch(bench.lane.take<float>(1)).front() > 1e38F);
}

TEST_CASE("Overruns by one element are caught") {
  const auto overrun_array = [](int by) {
    return fate_of([by](Bench& bench) { count_up(bench.values, by, bench.lane.stream()); });
  };
  CHECK(overrun_array(0) == "survived");
  CHECK_THAT(overrun_array(1), mentions("index < size"));

  const auto overrun_allocation = [](int by) {
    return fate_of([by](Bench& bench) {
      const int last_fit = static_cast<int>(lane_bytes / sizeof(int)) - planted_threads;
      count_up_unchecked(bench.values.data, last_fit + by, bench.lane.stream());
    });
  };
  CHECK(overrun_allocation(0) == "survived");
  CHECK(overrun_allocation(1) == "segmentation fault");

  CHECK_THAT(fate_of([](Bench& bench) {
               count_up(bench.values, 0, bench.lane.stream());
               reverse_in_block(bench.values, true, planted_threads - 1, bench.lane.stream());
             }),
             mentions("within the shared memory"));
}

TEST_CASE("Host and device memory are kept apart") {
  CHECK(fate_of([](Bench& bench) { *static_cast<volatile int*>(bench.values.data) = 1; }) ==
        "segmentation fault");
  std::vector<int> host(planted_threads);
  CHECK_THAT(
      fate_of([&](Bench& bench) { count_up_unchecked(host.data(), 0, bench.lane.stream()); }),
      mentions("must point into its own device"));
  CHECK_THAT(fate_of([&](Bench& bench) {
               cudaMemcpyAsync(host.data(), bench.values.data, sizeof(int), cudaMemcpyDeviceToHost,
                               bench.lane.stream());
             }),
             mentions("only within pinned memory"));
}

TEST_CASE("A missing barrier gives wrong values in either thread order") {
  const long reverse = GENERATE(0, 1);
  const bool with_barrier = GENERATE(true, false);
  Bench bench({.reverse = reverse});
  count_up(bench.values, 0, bench.lane.stream());
  reverse_in_block(bench.values, with_barrier, planted_threads, bench.lane.stream());
  std::vector<int> reversed = counted_up();
  std::ranges::reverse(reversed);
  CHECK((bench.fetch(bench.values) == reversed) == with_barrier);
}

TEST_CASE("Barriers and shuffles in divergent branches are caught") {
  CHECK_THAT(fate_of([](Bench& bench) { barrier_in_branch(bench.lane.stream()); }),
             mentions("a whole block must reach a barrier"));
  CHECK_THAT(fate_of([](Bench& bench) { shuffle_in_branch(bench.lane.stream()); }),
             mentions("a whole warp must reach a shuffle"));
}

TEST_CASE("An oversized grid is refused") {
  Bench bench;
  CHECK_THROWS_AS(count_up(bench.values, 0, bench.lane.stream(), 65'536), kernels::BackendFault);
}

TEST_CASE("An inverse transform wrecks its input and needs real end bins") {
  const auto invert = [](Bench& bench, const std::vector<float2>& bins, int times) {
    const kernels::cuda::FftPlan plan(kernels::cuda::FftDirection::inverse, 4, 1,
                                      bench.lane.stream());
    kernels::cuda::FftBatch batch = plan.prepare(bench.lane.arena());
    batch.all_bins.data = const_cast<float2*>(bench.lane.upload(bins).data);
    for (int i = 0; i < times; ++i) plan.enqueue(batch);
    return bench.fetch(batch.all_samples);
  };
  {
    Bench bench;
    const std::vector<float2> cosine{{0, 0}, {1, 0}, {0, 0}};
    CHECK(invert(bench, cosine, 1) == std::vector<float>{2, 0, -2, 0});
  }
  // What the first run leaves of the input is junk, whose end bins are not real.
  CHECK_THAT(fate_of([&](Bench& bench) { invert(bench, {{0, 0}, {1, 0}, {0, 0}}, 2); }),
             mentions("C2R needs real bins"));
  CHECK_THAT(fate_of([&](Bench& bench) { invert(bench, {{0, 0}, {1, 0}, {0, 1}}, 1); }),
             mentions("C2R needs real bins"));
}

}  // namespace shakemill::test
