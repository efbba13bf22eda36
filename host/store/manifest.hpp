#pragma once

// The small JSON file that says what a folder is. Each can be made again from the command that
// made the folder.

#include <filesystem>
#include <nlohmann/json.hpp>

#include "host/store/folder.hpp"

namespace shakemill::store {

using Json = nlohmann::ordered_json;

/// Throws Damaged, or Error for a newer format.
Json read_manifest(const std::filesystem::path& folder, FolderKind kind);

/// Adds the format version and a checksum.
void write_manifest(const std::filesystem::path& folder, FolderKind kind, const Json& content);

}  // namespace shakemill::store
