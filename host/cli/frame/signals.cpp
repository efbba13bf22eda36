#include "host/cli/frame/signals.hpp"

#include <poll.h>
#include <unistd.h>

#include <atomic>
#include <cstdint>
#include <ctime>

namespace shakemill::cli {
namespace {

std::atomic<std::int64_t> first_signal_ms{-1};

void on_stop_signal(int signal) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const std::int64_t now_ms = now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
  // Launchers such as timeout and mpirun deliver one request twice, which is no repeat.
  if (std::int64_t first_ms = -1;
      !first_signal_ms.compare_exchange_strong(first_ms, now_ms) && now_ms - first_ms > 300) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

}  // namespace

SignalScope::SignalScope() {
  first_signal_ms = -1;
  for (std::size_t i = 0; i < signals.size(); ++i) {
    struct sigaction action{};
    action.sa_handler = signals[i] == SIGINT || signals[i] == SIGTERM ? on_stop_signal : SIG_IGN;
    action.sa_flags = SA_RESTART;
    sigaction(signals[i], &action, &earlier_[i]);
  }
}

SignalScope::~SignalScope() {
  for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &earlier_[i], nullptr);
}

bool stop_signalled() { return first_signal_ms >= 0; }

bool output_reader_left() {
  pollfd output{.fd = STDOUT_FILENO};
  return poll(&output, 1, 0) == 1 && (output.revents & (POLLERR | POLLHUP)) != 0;
}

}  // namespace shakemill::cli
