#include "host/cli/frame/console.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdlib>
#include <iostream>

#include "host/cli/frame/signals.hpp"
#include "host/support/printable.hpp"

namespace shakemill::cli {
namespace {

bool can_redraw_lines() {
  const char* const kind = std::getenv("TERM");
  return isatty(STDERR_FILENO) == 1 && (kind == nullptr || std::string_view(kind) != "dumb");
}

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::string problem_line(std::string_view label, const Problem& problem) {
  if (problem.where.empty() || problem.what.starts_with(problem.where)) {
    return fmt::format("{}: {}", label, problem.what);
  }
  return fmt::format("{}: {}: {}", label, problem.where, problem.what);
}

}  // namespace

Console::Console(bool quiet)
    : quiet_(quiet), on_terminal_(can_redraw_lines()), meter_(on_terminal_) {}

Console::~Console() { erase_bar(); }

Control Console::control() {
  return {.progress = [this](const Progress& progress) { show(progress); },
          .message = [this](const std::string& text) { note(text); },
          .stop_requested = stop_signalled};
}

std::ostream& Console::out() {
  const std::scoped_lock lock(mutex_);
  if (on_terminal_ && isatty(STDOUT_FILENO) == 1) {
    erase_bar();
    bar_allowed_ = false;
  }
  return std::cout;
}

void Console::note(std::string_view text) {
  if (!quiet_) warn(text);
}

void Console::warn(std::string_view text) {
  const std::scoped_lock lock(mutex_);
  erase_bar();
  std::cerr << printable(text) + '\n';
}

void Console::note(std::string_view label, std::span<const Problem> problems) {
  if (!quiet_) warn(label, problems);
}

void Console::warn(std::string_view label, std::span<const Problem> problems) {
  for (const Problem& problem : problems) warn(problem_line(label, problem));
}

double Console::elapsed_s() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

std::string Console::elapsed() const { return duration_text(elapsed_s()); }

void Console::show(const Progress& progress) {
  const std::scoped_lock lock(mutex_);
  if (quiet_ || !bar_allowed_) return;
  const bool due = meter_.update(progress, elapsed_s());
  if (!on_terminal_) {
    if (due) std::cerr << meter_.log_line() + '\n';
  } else if (meter_.finished()) {
    erase_bar();
  } else if (due) {
    std::cerr << '\r' + meter_.bar(terminal_columns()) + "\x1b[K";
    bar_drawn_ = true;
  }
}

void Console::erase_bar() {
  if (bar_drawn_) std::cerr << "\r\x1b[K";
  bar_drawn_ = false;
}

}  // namespace shakemill::cli
