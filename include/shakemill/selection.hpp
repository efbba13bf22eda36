#pragma once

#include <filesystem>
#include <string>

namespace shakemill {

/// Which channels of an archive or a run a call works on.
struct Selection {
  std::string where;  ///< An SQLite expression over the columns of `list`; empty takes all.
  std::filesystem::path events;    ///< A table that fills in what files lack, or empty.
  std::filesystem::path stations;  ///< The same for sites.
};

}  // namespace shakemill
