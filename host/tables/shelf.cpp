#include "host/tables/shelf.hpp"

namespace shakemill::tables {

Shelf::Shelf() {
  database_.execute("CREATE TABLE shelf (id TEXT PRIMARY KEY, numbers BLOB)");
  put_.emplace(database_, "INSERT OR REPLACE INTO shelf VALUES (?, ?)");
  get_.emplace(database_, "SELECT numbers FROM shelf WHERE id = ?");
}

void Shelf::put(const std::string& id, std::span<const double> values) {
  put_->restart().bind(id).bind_doubles(values).step();
}

std::optional<std::vector<double>> Shelf::get(const std::string& id) {
  if (!get_->restart().bind(id).step()) return std::nullopt;
  return get_->doubles(0);
}

}  // namespace shakemill::tables
