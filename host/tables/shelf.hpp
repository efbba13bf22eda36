#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/tables/sqlite.hpp"

namespace shakemill::tables {

/// Numbers by id, for more ids than memory should hold.
class Shelf {
 public:
  Shelf();

  void put(const std::string& id, std::span<const double> values);
  [[nodiscard]] std::optional<std::vector<double>> get(const std::string& id);

 private:
  Database database_;
  std::optional<Statement> put_;
  std::optional<Statement> get_;
};

}  // namespace shakemill::tables
