#include "host/cli/frame/progress.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/support/counted.hpp"
#include "host/support/printable.hpp"

namespace shakemill::cli {

bool ProgressMeter::update(const Progress& progress, double now_s) {
  const bool new_task =
      progress.task != last_.task || progress.unit != last_.unit || progress.done < last_.done;
  const bool was_finished = !new_task && finished();
  if (new_task) {
    first_done_ = progress.done;
    first_s_ = shown_s_ = now_s;
  }
  last_ = progress;
  last_s_ = now_s;
  if (finished() ? was_finished : now_s - shown_s_ < interval_s_) return false;
  shown_s_ = now_s;
  return true;
}

std::string ProgressMeter::pace() const {
  if (last_.done == first_done_ || last_s_ <= first_s_) return {};
  const double rate = static_cast<double>(last_.done - first_done_) / (last_s_ - first_s_);
  std::string text = fmt::format(
      ", {} {}/s", rate < 10 ? fmt::format("{:.2g}", rate) : with_commas(std::llround(rate)),
      last_.unit);
  if (last_.done < last_.total) {
    text += ", " + duration_text(static_cast<double>(last_.total - last_.done) / rate) + " left";
  }
  return text;
}

std::string ProgressMeter::log_line() const {
  const std::string share =
      last_.total == 0 ? last_.unit
                       : fmt::format("of {} {} ({} %)", with_commas(last_.total), last_.unit,
                                     100 * std::min(last_.done, last_.total) / last_.total);
  return printable(fmt::format("{}: {} {}{}", last_.task, with_commas(last_.done), share, pace()));
}

std::string ProgressMeter::bar(std::size_t columns) const {
  if (last_.total == 0) return log_line().substr(0, columns - 1);
  constexpr std::size_t room_for_text = 66;
  const std::size_t width =
      std::clamp(columns, room_for_text + 4, room_for_text + 40) - room_for_text;
  std::string cells(width * std::min(last_.done, last_.total) / last_.total, '#');
  cells.resize(width, '-');
  return printable(fmt::format("{} [{}] {}/{}{}", last_.task, cells, with_commas(last_.done),
                               with_commas(last_.total), pace()))
      .substr(0, columns - 1);
}

std::string duration_text(double seconds) {
  if (seconds < 59.95) return fmt::format("{:.1f} s", seconds);
  const long long whole = std::llround(seconds);
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole % 3600 / 60);
}

}  // namespace shakemill::cli
