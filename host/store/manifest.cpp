#include "host/store/manifest.hpp"

#include "host/store/disk.hpp"
#include "host/store/file.hpp"
#include "host/store/seal.hpp"

namespace shakemill::store {
namespace {

std::string with_checksum(Json content) {
  const auto dump = [&] { return content.dump(1, ' ', false, Json::error_handler_t::replace); };
  content.erase("checksum");
  const std::string checksum = hash_of(dump());
  content["checksum"] = checksum;
  return dump() + '\n';
}

}  // namespace

Json read_manifest(const std::filesystem::path& folder, FolderKind kind) {
  const std::filesystem::path path = manifest_path(folder, kind);
  const std::optional<std::string> text = read_file(path);
  if (!text) throw Damaged(path, "is missing, or cannot be read");
  const auto shallow = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    return depth < 8;
  };
  Json content = Json::parse(*text, shallow, false);
  if (content.is_object() && content["format_version"].is_number_integer()) {
    require_known_format(path, content["format_version"].get<long long>());
  }
  if (!content.is_object() || with_checksum(content) != *text) {
    throw Damaged(path,
                  "is damaged: it does not match its checksum. The command that made the folder "
                  "writes it again");
  }
  return content;
}

void write_manifest(const std::filesystem::path& folder, FolderKind kind, const Json& content) {
  Json whole{{"format_version", format_version}};
  whole.update(content);
  replace_file(manifest_path(folder, kind), with_checksum(std::move(whole)));
}

}  // namespace shakemill::store
