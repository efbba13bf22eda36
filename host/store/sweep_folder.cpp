#include "host/store/sweep_folder.hpp"

#include "host/store/manifest.hpp"

namespace shakemill::store {

SweepIndex read_sweep_index(const std::filesystem::path& folder) {
  require_kind(folder, FolderKind::sweep);
  const Json json = read_manifest(folder, FolderKind::sweep);
  const auto damaged = [&] {
    return Damaged(manifest_path(folder, FolderKind::sweep),
                   "is damaged: it does not describe a sweep");
  };
  SweepIndex index;
  try {
    json.at("keys").get_to(index.keys);
    for (const Json& item : json.at("cases")) {
      SweepCase& added = index.cases.emplace_back();
      item.at("name").get_to(added.name);
      item.at("label").get_to(added.label);
      item.at("values").get_to(added.values);
      if (added.name.empty() || added.name.starts_with('.') ||
          added.name.find('/') != std::string::npos || added.values.size() != index.keys.size()) {
        throw damaged();
      }
    }
  } catch (const Json::exception&) {
    throw damaged();
  }
  return index;
}

void write_sweep_index(const std::filesystem::path& folder, const SweepIndex& index) {
  Json cases = Json::array();
  for (const SweepCase& item : index.cases) {
    cases.push_back({{"name", item.name}, {"label", item.label}, {"values", item.values}});
  }
  write_manifest(folder, FolderKind::sweep, {{"keys", index.keys}, {"cases", cases}});
}

}  // namespace shakemill::store
