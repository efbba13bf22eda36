#include "host/mpi/ranks.hpp"

#include <fmt/core.h>
#include <mpi.h>
#include <oneapi/tbb/info.h>

#include <algorithm>
#include <chrono>
#include <future>
#include <iostream>
#include <mutex>
#include <nlohmann/json.hpp>
#include <thread>

#include "host/pipeline/runs/tally.hpp"
#include "host/support/text.hpp"
#include "shakemill/devices.hpp"

namespace shakemill {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Problem, where, what)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ProcessSummary, batches_computed, batches_reused, ok, rejected,
                                   failed, first_failures, problems)

}  // namespace shakemill

namespace shakemill::mpi {
namespace {

using nlohmann::json;
using pipeline::runs::Driver;
using pipeline::runs::Request;

/// Each other rank ends with one of the last three.
enum class Tag : int { go_ahead, ticket, advance, note, finished, failed, interrupted };

struct Message {
  int sender;
  Tag tag;
  json content;
};

void send(int rank, Tag tag, const json& content = {}) {
  const std::vector<std::uint8_t> bytes = json::to_cbor(content);
  MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, rank, static_cast<int>(tag),
           MPI_COMM_WORLD);
}

/// Sleeps between looks, since a blocking receive would spin on a core that is needed for work.
Message receive() {
  MPI_Status status;
  for (int arrived = 0; arrived == 0;) {
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &status);
    if (arrived == 0) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  std::vector<std::uint8_t> bytes(size);
  MPI_Recv(bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD,
           MPI_STATUS_IGNORE);
  return {status.MPI_SOURCE, static_cast<Tag>(status.MPI_TAG), json::from_cbor(bytes)};
}

/// The first rank's books, which its own pipeline and the other ranks' messages both fill.
class Leader {
 public:
  Leader(Driver& driver, const Control& control)
      : driver_(driver), control_(control), progress_(driver.survey(summary_)) {}

  ProcessSummary work_with(int others) {
    advance(0);
    auto serving = std::async(std::launch::async, [&] { serve(others); });
    try {
      add(driver_.compute(
          {[this] { return next_ticket(); }, [this](std::size_t channels) { advance(channels); }}));
    } catch (...) {
      fail(std::current_exception());
    }
    serving.get();
    if (failure_) std::rethrow_exception(failure_);
    return summary_;
  }

 private:
  void serve(int others) {
    while (others > 0) {
      const Message message = receive();
      const auto& [sender, tag, content] = message;
      const auto text = [&] {
        return fmt::format("rank {}: {}", message.sender, message.content.get<std::string>());
      };
      if (tag == Tag::ticket) send(sender, Tag::ticket, next_ticket());
      if (tag == Tag::advance) advance(content.get<std::size_t>());
      if (tag == Tag::note && control_.message) control_.message(text());
      if (tag == Tag::finished) add(content.get<ProcessSummary>());
      if (tag == Tag::failed) fail(std::make_exception_ptr(Error(text())));
      if (tag == Tag::interrupted) fail(std::make_exception_ptr(Interrupted(text())));
      if (tag >= Tag::finished) --others;
    }
  }

  /// After a failure, each rank finishes the batches that it has and gets no more.
  std::size_t next_ticket() {
    const std::scoped_lock lock(mutex_);
    return failure_ ? SIZE_MAX : tickets_++;
  }

  void advance(std::size_t channels) {
    const std::scoped_lock lock(mutex_);
    progress_.done = std::min<std::uint64_t>(progress_.done + channels, progress_.total);
    if (control_.progress) control_.progress(progress_);
  }

  void add(const ProcessSummary& part) {
    const std::scoped_lock lock(mutex_);
    pipeline::runs::merge(part, summary_);
  }

  void fail(const std::exception_ptr& failure) {
    const std::scoped_lock lock(mutex_);
    if (!failure_) failure_ = failure;
  }

  Driver& driver_;
  const Control& control_;
  std::mutex mutex_;
  ProcessSummary summary_;
  Progress progress_;
  std::size_t tickets_ = 0;
  std::exception_ptr failure_;
};

ProcessSummary follow(Request request, const Control& control) {
  // The first rank has done the packing and the overwriting, and said what there was to say.
  if (!pipeline::reads_archive(request.job)) request.job.inputs = {request.own_archive()};
  request.overwrite = false;
  bool computing = false;
  const auto note = [&](const std::string& text) {
    if (computing) send(0, Tag::note, text);
  };
  Driver driver(std::move(request), {.message = note, .stop_requested = control.stop_requested});
  computing = true;

  std::size_t unreported = 0;
  auto reported_at = std::chrono::steady_clock::now();
  const auto advance = [&](std::size_t channels) {
    unreported += channels;
    const auto now = std::chrono::steady_clock::now();
    if (now - reported_at < std::chrono::milliseconds(250)) return;
    send(0, Tag::advance, std::exchange(unreported, 0));
    reported_at = now;
  };
  const auto next_ticket = [] {
    send(0, Tag::ticket);
    return receive().content.get<std::size_t>();
  };
  ProcessSummary summary = driver.compute({next_ticket, advance});
  send(0, Tag::advance, unreported);
  return summary;
}

}  // namespace

Ranks::Ranks(int& argc, char**& argv) {
  int support = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_SERIALIZED, &support);
  threads_allowed_ = support >= MPI_THREAD_SERIALIZED;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &count_);
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &node);
  MPI_Comm_rank(node, &local_rank_);
  MPI_Comm_size(node, &local_count_);
  MPI_Comm_free(&node);
  if (!leads()) standard_error_ = std::cerr.rdbuf(unsaid_.rdbuf());
}

Ranks::~Ranks() {
  // A rank may have stopped at its arguments, as when a recipe is missing on one node.
  if (leads() && !announced_) announce(false);
  if (!leads() && !announced_ && receive().content.get<bool>()) {
    send(0, Tag::failed, std::string(trim(unsaid_.view())));
  }
  if (!leads()) std::cerr.rdbuf(standard_error_);
  MPI_Finalize();
}

void Ranks::announce(bool go_ahead) {
  announced_ = true;
  for (int rank = 1; rank < count_; ++rank) send(rank, Tag::go_ahead, go_ahead);
}

void Ranks::take_share_of_node(Resources& resources) const {
  if (resources.threads == 0) {
    const int share = static_cast<int>(std::thread::hardware_concurrency()) / local_count_;
    resources.threads = std::clamp(share, 1, tbb::info::default_concurrency());
  }
  if (resources.backend != "auto" && resources.backend != "cuda") return;
  std::vector<int> devices = resources.devices;
  if (devices.empty()) {
    for (const Device& gpu : list_devices().gpus) {
      if (gpu.problem.empty()) devices.push_back(gpu.index);
    }
  }
  if (!devices.empty()) resources.devices = {devices[local_rank_ % devices.size()]};
}

std::optional<ProcessSummary> Ranks::run(Request request, const Control& control) {
  take_share_of_node(request.job.resources);
  if (leads()) {
    if (!threads_allowed_) throw Error("This MPI library does not allow threads. Use --shard.");
    Driver driver(std::move(request), control);
    Leader leader(driver, control);
    announce(true);
    return leader.work_with(count_ - 1);
  }
  announced_ = true;
  if (!receive().content.get<bool>()) return std::nullopt;
  try {
    send(0, Tag::finished, follow(std::move(request), control));
  } catch (const Interrupted& stop) {
    send(0, Tag::interrupted, stop.what());
  } catch (const std::exception& fault) {
    send(0, Tag::failed, fault.what());
  }
  return std::nullopt;
}

}  // namespace shakemill::mpi
