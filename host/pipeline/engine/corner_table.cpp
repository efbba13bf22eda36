#include "host/pipeline/engine/corner_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/formats/user_table.hpp"
#include "host/support/text.hpp"
#include "shakemill/error.hpp"

namespace shakemill::pipeline {
namespace {

std::optional<Corner> corner_in_row(const formats::UserTable& table, std::size_t row,
                                    const std::string& side) {
  const auto column = table.column(side + "_hz");
  if (table.text(row, column).empty()) return std::nullopt;
  if (equals_ignoring_case(table.text(row, column), "none"))
    return Corner{.rule = CornerRule::none};
  const Corner corner{CornerRule::fixed, table.number(row, column),
                      table.number(row, table.column(side + "_stop_hz"))};
  if (corner.pass_hz <= 0) {
    throw Error(fmt::format("{}: {}_hz is {:g}. Give a frequency above 0, or none for no filter.",
                            table.place(row), side, corner.pass_hz));
  }
  if (corner.stop_hz < 0 ||
      (side == "highpass" ? corner.stop_hz >= corner.pass_hz : corner.stop_hz <= corner.pass_hz)) {
    throw Error(
        fmt::format("{0}: {1}_stop_hz, {2:g}, is on the wrong side of {1}_hz, {3:g}. Change one, "
                    "or empty the first.",
                    table.place(row), side, corner.stop_hz, corner.pass_hz));
  }
  return corner;
}

bool same_corner(const std::optional<Corner>& one, const std::optional<Corner>& other) {
  const auto same = [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); };
  if (!one || !other) return !one && !other;
  return same(one->pass_hz, other->pass_hz) && same(one->stop_hz, other->stop_hz);
}

}  // namespace

CornerTable::CornerTable(const std::filesystem::path& file) {
  const formats::UserTable table(file, {"channel_id", "record_id"});
  if (!table.column("highpass_hz") && !table.column("lowpass_hz")) {
    throw Error(
        fmt::format("{}: there is no column highpass_hz or lowpass_hz. `export --as corners` "
                    "writes a table to start from.",
                    file.string()));
  }
  for (std::size_t row = 0; row < table.size(); ++row) {
    std::string id(table.text(row, table.column("channel_id")));
    if (id.empty()) id = table.text(row, table.column("record_id"));
    if (id.empty())
      throw Error(fmt::format("{}: the row has neither a channel_id nor a record_id. Give one.",
                              table.place(row)));

    const Choice choice{corner_in_row(table, row, "highpass"),
                        corner_in_row(table, row, "lowpass")};
    if (choice.highpass && choice.lowpass && choice.highpass->pass_hz >= choice.lowpass->pass_hz) {
      throw Error(fmt::format(
          "{}: the high-pass, {:g} Hz, is not below the low-pass, {:g} Hz. Are the two swapped?",
          table.place(row), choice.highpass->pass_hz, choice.lowpass->pass_hz));
    }
    const Row& kept = rows_.try_emplace(id, Row{row, table.place(row), choice}).first->second;
    if (!same_corner(kept.choice.highpass, choice.highpass) ||
        !same_corner(kept.choice.lowpass, choice.lowpass)) {
      throw Error(fmt::format("{}: {} has other corners at {}. Keep one row.", table.place(row),
                              in_quotes(id), kept.place));
    }
  }
}

CornerTable::Choice CornerTable::choice_for(const ChannelInfo& info) const {
  Choice choice;
  for (const std::string* id : {&info.record_id, &info.channel_id}) {
    const auto found = rows_.find(*id);
    if (found == rows_.end()) continue;
    if (found->second.choice.highpass) choice.highpass = found->second.choice.highpass;
    if (found->second.choice.lowpass) choice.lowpass = found->second.choice.lowpass;
  }
  return choice;
}

std::vector<Problem> CornerTable::unmatched_rows(
    const std::function<bool(const std::string&)>& has_id) const {
  std::map<std::size_t, Problem> by_line;
  for (const auto& [id, row] : rows_) {
    if (has_id(id)) continue;
    by_line[row.order] = {
        row.place,
        fmt::format(
            "no record or channel has the id '{}', so the row was not used. `list` shows the ids.",
            id)};
  }
  std::vector<Problem> problems;
  problems.reserve(by_line.size());
  for (auto& [order, problem] : by_line) problems.push_back(std::move(problem));
  return problems;
}

}  // namespace shakemill::pipeline
