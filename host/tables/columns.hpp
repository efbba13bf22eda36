#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "host/support/fields.hpp"
#include "host/tables/selector.hpp"

namespace shakemill::tables {

/// A column of `list`, and so a name that `--where` knows.
struct Column {
  std::string name;
  FieldType type;
  /// Times come as text. The result may be null in the scope of an archive.
  std::function<Cell(const ChannelInfo&, const ChannelResult*)> get;
};

std::span<const Column> columns_of(Scope scope);

/// Whatever the letter case. Throws Error, with the nearest name, if there is none.
const Column& column_named(std::string_view name, Scope scope);

}  // namespace shakemill::tables
