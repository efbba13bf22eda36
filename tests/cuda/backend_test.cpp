#include "kernels/reference/backend.hpp"

#include <cuda_runtime_api.h>

#include <algorithm>
#include <cstdlib>
#include <future>

#include "host/pipeline/backends.hpp"
#include "shakemill/devices.hpp"
#include "tests/cuda/standin/standin.hpp"
#include "tests/cuda/workload.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/files.hpp"

namespace shakemill::test {
namespace {

void use_module(const std::string& path) { setenv("SHAKEMILL_CUDA_MODULE", path.c_str(), 1); }

std::shared_ptr<kernels::Backend> open_standin(const standin::Settings& settings = {},
                                               const std::vector<int>& devices = {}) {
  use_module(SHAKEMILL_STANDIN_FILE);
  standin::restart(settings);
  return pipeline::open_backend({.backend = "cuda", .devices = devices, .threads = 2}, {});
}

void check_against_reference(const Workload& workload, const standin::Settings& settings = {}) {
  check_agreement(workload.answers(*open_standin(settings)),
                  workload.answers(*kernels::reference::make_backend()));
}

}  // namespace

TEST_CASE("Odd and mixed lengths agree with the reference in both thread orders") {
  check_against_reference(Workload({101, 997, 333, 2050, 998, 64, 513, 4097}),
                          {.reverse = GENERATE(0, 1)});
}

TEST_CASE("Oscillators carry on from one launch to the next") {
  // 4 and 3 substeps of these make more than the 32,768 steps of a launch.
  check_against_reference(Workload({8500, 11'500, 300}));
}

TEST_CASE("Work beyond one launch and one transform batch agrees with the reference") {
  // The pretended device takes 2,048 threads in a launch and 16 rows in a batch.
  check_against_reference(Workload(std::vector<std::size_t>(20, 40), 220));
}

TEST_CASE("An empty block and empty calls launch nothing") {
  const auto backend = open_standin();
  const long launches = standin::counts().launches;
  CHECK(Workload({}).answers(*backend).empty());
  CHECK(standin::counts().launches == launches);
}

TEST_CASE("Results do not depend on the block or the device's size or the thread order") {
  const Workload workload({3000, 2999, 1500, 3100, 700, 3000, 2000, 3001});
  const std::vector<Answer> together = workload.answers(*open_standin());
  const long launches_in_one_pass = standin::counts().launches;

  CHECK((workload.answers(*open_standin({.reverse = 1})) == together));
  CHECK((workload.answers(*open_standin({.memory_mib = 3})) == together));
  CHECK(standin::counts().launches > launches_in_one_pass);

  const auto block = open_standin()->load(workload.traces);
  std::vector<Answer> alone;
  for (std::size_t i = 0; i < workload.records.size(); ++i) {
    std::ranges::move(workload.answers(*block, i, 1), std::back_inserter(alone));
  }
  CHECK((alone == together));
}

TEST_CASE("A record too large for the device is refused and the block stays usable") {
  const Workload workload({500, 60'000, 700});
  const std::vector<Answer> expected =
      workload.answers(*open_standin()->load(workload.traces), 2, 1);

  const auto block = open_standin({.memory_mib = 4})->load(workload.traces);
  CHECK_THROWS_AS(block->correct_and_measure(workload.records), kernels::TooLarge);
  CHECK((workload.answers(*block, 2, 1) == expected));
}

TEST_CASE("Blocks are halved until the allocation succeeds") {
  const Workload workload({900, 800});
  auto backend = open_standin({.memory_mib = 64});
  const std::size_t whole = backend->block_samples();
  const std::vector<Answer> expected = workload.answers(*backend);
  backend.reset();

  // Each of two lanes asks for 24 MiB, and gets 3.
  backend = open_standin({.memory_mib = 64, .largest_alloc_mib = 5});
  CHECK(backend->block_samples() == whole / 8);
  CHECK((workload.answers(*backend) == expected));
  backend.reset();

  CHECK_THROWS_WITH(open_standin({.memory_mib = 1}), mentions("out of memory"));
}

TEST_CASE("Later blocks allocate and plan nothing and move only what is needed") {
  Workload workload({4000, 4000});
  for (kernels::RecordPlan& record : workload.records) record.return_series = false;
  const auto backend = open_standin();
  const std::vector<Answer> first = workload.answers(*backend);
  CHECK((workload.answers(*backend) == first));  // On the other lane.

  const standin::Counts before = standin::counts();
  CHECK((workload.answers(*backend) == first));
  const standin::Counts after = standin::counts();
  CHECK(after.allocations == before.allocations);
  CHECK(after.fft_plans == before.fft_plans);
  const long trace_bytes = 4 * 4000 * sizeof(float);
  CHECK(after.uploaded_bytes - before.uploaded_bytes < trace_bytes * 5 / 4);
  CHECK(after.downloaded_bytes - before.downloaded_bytes < trace_bytes / 20);
}

TEST_CASE("Two devices share the blocks of more threads than they have lanes") {
  const Workload workload({600, 300, 500});
  const std::vector<Answer> expected = workload.answers(*open_standin());
  const auto backend = open_standin({.devices = 3}, {2, 0, 2});
  {
    const auto first = backend->load(workload.traces);
    const auto second = backend->load(workload.traces);
    CHECK((workload.answers(*first, 0, 3) == expected));
    CHECK((workload.answers(*second, 0, 3) == expected));
    const std::vector<long> launches = standin::counts().launches_by_device;
    CHECK(launches == std::vector<long>{launches[2], 0, launches[0]});
    CHECK(launches[0] > 1);
  }

  std::vector<std::future<std::vector<Answer>>> threads(6);
  for (auto& thread : threads) {
    thread = std::async(std::launch::async, [&] { return workload.answers(*backend); });
  }
  for (auto& thread : threads) CHECK((thread.get() == expected));
}

TEST_CASE("A fault in any kernel ends all work and leaks nothing") {
  const Workload workload({40, 40, 40}, 2);
  CHECK_FALSE(workload.answers(*open_standin({.memory_mib = 4})).empty());
  const long launches = standin::counts().launches;
  for (long launch = 2; launch <= launches; ++launch) {  // The first is part of opening.
    CAPTURE(launch);
    const auto backend = open_standin({.memory_mib = 4, .failing_launch = launch});
    CHECK_THROWS_AS(workload.answers(*backend), kernels::BackendFault);
    CHECK_THROWS_WITH(backend->load({}), mentions("launch failure"));
  }
  CHECK(standin::counts().live_resources == 0);
}

TEST_CASE("The failure of any one call is reported") {
  const Workload workload({40, 40, 40}, 2);
  long calls = 0;
  {
    const auto backend = open_standin({.memory_mib = 4});
    CHECK_FALSE(workload.answers(*backend).empty());
    calls = standin::counts().calls;
  }
  for (long call = 1; call <= calls; ++call) {
    CAPTURE(call);
    CHECK_THROWS_AS(workload.answers(*open_standin({.memory_mib = 4, .failing_call = call})),
                    Error);
  }
  CHECK(standin::counts().live_resources == 0);
}

TEST_CASE("Asking for cuda where it cannot run says exactly why") {
  CHECK_THROWS_WITH(open_standin({.devices = 0}), mentions("sees no GPU"));
  CHECK_THROWS_WITH(open_standin({.start_error = cudaErrorInsufficientDriver}),
                    mentions("driver supports CUDA 11.4"));
  CHECK_THROWS_WITH(open_standin({.start_error = cudaErrorStubLibrary}), mentions("stub"));
  CHECK_THROWS_WITH(open_standin({.capability = 70}), mentions("compute capability 7.0"));
  CHECK_THROWS_WITH(open_standin({.devices = 2}, {2}), mentions("no device 2"));
  CHECK_THROWS_WITH(open_standin({}, {-1}), mentions("no device -1"));
  CHECK_THROWS_WITH(pipeline::open_backend({.backend = "gpu"}, {}), mentions("auto, cuda, cpu"));
}

TEST_CASE("Only a module of the same version is loaded") {
  const auto why_no_gpu = [](const std::string& path) {
    use_module(path);
    return list_devices().why_no_gpu;
  };
  const TempFolder folder;
  CHECK_THAT(why_no_gpu(folder / "absent.so"), mentions("absent.so, which is not a file"));
  CHECK_THAT(why_no_gpu(write_bytes(folder / "text.so", "text")), mentions("did not load"));
  CHECK_THAT(why_no_gpu(SHAKEMILL_OTHER_LIBRARY_FILE), mentions("not a shakemill CUDA module"));
  CHECK_THAT(why_no_gpu(SHAKEMILL_OLD_MODULE_FILE), mentions("is version 0.0.0"));
}

TEST_CASE("The stand-in is marked as one and auto never takes it") {
  CHECK(open_standin()->name() == "cuda-standin");
  std::vector<std::string> messages;
  const Control control{.message = [&](const std::string& line) { messages.push_back(line); }};
  CHECK(pipeline::open_backend({}, control)->name() == "cpu");
  REQUIRE(messages.size() == 1);
  CHECK_THAT(messages.front(), mentions("cpu back end"));
  CHECK_THAT(messages.front(), mentions("stand-in"));
}

}  // namespace shakemill::test
