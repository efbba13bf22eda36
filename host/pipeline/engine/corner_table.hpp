#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "shakemill/control.hpp"
#include "shakemill/recipe.hpp"

namespace shakemill::pipeline {

/// Corners that a user has set by record or by channel.
class CornerTable {
 public:
  /// Each side is `fixed` or `none`, or empty where the recipe decides.
  struct Choice {
    std::optional<Corner> highpass;
    std::optional<Corner> lowpass;
  };

  CornerTable() = default;
  /// Throws Error, with the line, for a bad value or for two rows that disagree.
  explicit CornerTable(const std::filesystem::path& file);

  /// A channel's own row comes before its record's, side by side.
  [[nodiscard]] Choice choice_for(const ChannelInfo& info) const;

  [[nodiscard]] bool empty() const { return rows_.empty(); }

  [[nodiscard]] std::vector<Problem> unmatched_rows(
      const std::function<bool(const std::string&)>& has_id) const;

 private:
  struct Row {
    std::size_t order;
    std::string place;
    Choice choice;
  };

  std::map<std::string, Row> rows_;
};

}  // namespace shakemill::pipeline
