// A recipe is its bases, then its own keys, then the user's settings, each a layer over the last.

#include <fmt/core.h>

#include <iterator>

#include "host/recipe/key.hpp"
#include "host/support/encoding.hpp"
#include "host/support/printable.hpp"
#include "host/support/text.hpp"
#include "shakemill/error.hpp"

namespace shakemill {
namespace {

using recipe::Setting;

struct RecipeText {
  std::string toml;
  std::string origin;
  std::string name;
  std::filesystem::path file;  ///< Empty unless it was read from one.
};

std::string read_recipe_file(const std::filesystem::path& file) {
  constexpr std::uintmax_t most_bytes = 1U << 20U;
  std::error_code fault;
  const std::uintmax_t bytes = std::filesystem::file_size(file, fault);
  if (std::filesystem::is_directory(file) || (!fault && bytes > most_bytes)) {
    throw Error(file.string() + ": not a recipe, which is a TOML file of at most 1 MB.");
  }
  std::string toml = read_text_file(file);
  if (trim(toml).empty()) throw Error(file.string() + ": the recipe file is empty.");
  return toml;
}

RecipeText find_recipe(const std::string& name_or_file, const std::filesystem::path& folder) {
  std::vector<std::string> names;
  for (BuiltInRecipe& built_in : built_in_recipes()) {
    if (built_in.name == name_or_file) {
      return {std::move(built_in.toml), "recipe " + built_in.name, built_in.name, {}};
    }
    names.push_back(built_in.name);
  }
  const std::filesystem::path file = folder / name_or_file;
  if (std::error_code ignored; name_or_file.empty() || !std::filesystem::exists(file, ignored)) {
    const bool like_path = name_or_file.find_first_of("./") != std::string::npos;
    throw Error(fmt::format("'{}' is neither a recipe file nor a built-in recipe ({}).{}",
                            like_path ? file.string() : name_or_file, recipe::joined(names),
                            like_path ? "" : " " + recipe::did_you_mean(name_or_file, names)));
  }
  return {read_recipe_file(file), file.string(), printable(file.stem().string()), file};
}

std::string advice_on_unknown_key(const std::string& typed) {
  const std::string last = typed.substr(typed.rfind('.') + 1);
  if (last == "base") return "'base' belongs at the top of a recipe file, before any [section].";
  std::vector<std::string> names;
  std::vector<std::string> in_other_section;
  for (const recipe::Key& key : recipe::all_keys()) {
    names.push_back(key.name);
    if (last.size() > 2 && key.name.find("." + last) != std::string::npos) {
      in_other_section.push_back(key.name);
    }
  }
  return recipe::did_you_mean(typed, in_other_section.empty() ? names : in_other_section);
}

void apply_layer(Recipe& target, const std::vector<Setting>& layer,
                 const std::filesystem::path& folder) {
  // An inherited stop edge suits the inherited pass edge only.
  for (const Setting& setting : layer) {
    if (setting.key == "filter.lowpass_hz") target.filter.lowpass.stop_hz = missing;
    if (setting.key == "filter.highpass_hz") {
      target.filter.highpass.stop_hz = missing;
      target.filter.highpass_min_cycles = 0;
    }
  }
  for (const Setting& setting : layer) {
    const auto key = std::ranges::find(recipe::all_keys(), setting.key, &recipe::Key::name);
    if (key == recipe::all_keys().end()) {
      throw Error(fmt::format("{}: unknown recipe key '{:.80}'. {}", setting.where, setting.key,
                              advice_on_unknown_key(setting.key)));
    }
    try {
      key->set(target, setting.value, folder);
    } catch (const Error& fault) {
      throw Error(fmt::format("{}: {} {}", setting.where, key->name, fault.what()));
    }
  }
}

/// `heirs` are the recipes that led here by naming a base.
Recipe with_bases(const RecipeText& text, std::vector<RecipeText> heirs);

Recipe named_base(const Setting& base, const RecipeText& heir, std::vector<RecipeText> heirs) {
  constexpr std::size_t deepest = 32;
  heirs.push_back(heir);
  RecipeText text;
  try {
    if (base.value.is_list) throw Error("base names one recipe, not a list.");
    text = find_recipe(base.value.scalar(), heir.file.parent_path());
    for (const RecipeText& earlier : heirs) {
      if (std::error_code ignored; std::filesystem::equivalent(earlier.file, text.file, ignored)) {
        throw Error(fmt::format("the bases form a cycle, back to {}.", earlier.origin));
      }
    }
    if (heirs.size() > deepest) throw Error(fmt::format("bases are over {} deep.", deepest));
  } catch (const Error& fault) {
    throw Error(fmt::format("{}: {}", base.where, fault.what()));
  }
  return with_bases(text, std::move(heirs));
}

Recipe with_bases(const RecipeText& text, std::vector<RecipeText> heirs) {
  std::vector<Setting> layer = recipe::settings_in_toml(text.toml, text.origin);
  Recipe result;
  if (const auto base = std::ranges::find(layer, "base", &Setting::key); base != layer.end()) {
    result = named_base(*base, text, std::move(heirs));
    layer.erase(base);
  } else if (const RecipeText root = find_recipe("modern", {}); root.toml != text.toml) {
    result = with_bases(root, {});
  }
  result.name = text.name;
  apply_layer(result, layer, text.file.parent_path());
  return result;
}

Recipe finished_recipe(const RecipeText& text, const std::vector<std::string>& settings) {
  Recipe result = with_bases(text, {});
  std::vector<Setting> layer;
  std::ranges::transform(settings, std::back_inserter(layer), recipe::parse_setting);
  apply_layer(result, layer, {});
  try {
    check_recipe(result);
  } catch (const Error& fault) {
    throw Error(fmt::format("{}: {}", text.origin, fault.what()));
  }
  return result;
}

}  // namespace

Recipe load_recipe(const std::string& name_or_file, const std::vector<std::string>& settings) {
  return finished_recipe(find_recipe(name_or_file, {}), settings);
}

Recipe parse_recipe(const std::string& toml, const std::string& origin,
                    const std::vector<std::string>& settings) {
  return finished_recipe({toml, origin, printable(origin), {}}, settings);
}

std::string to_toml(const Recipe& recipe) {
  Recipe values = recipe;
  std::string toml;
  std::string section;
  for (const recipe::Key& key : recipe::all_keys()) {
    const std::size_t stem = key.name.rfind('.') + 1;  // 0 for a key outside any section.
    if (key.name.substr(0, stem) != section) {
      section = key.name.substr(0, stem);
      toml += fmt::format("\n[{}]\n", key.name.substr(0, stem - 1));
    }
    toml += fmt::format("{} = {}\n", key.name.substr(stem), key.get(values).toml());
  }
  return toml;
}

}  // namespace shakemill
