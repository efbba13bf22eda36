#include <algorithm>

#include "shakemill/recipe.hpp"

namespace shakemill {

std::vector<BuiltInRecipe> built_in_recipes() {
  std::vector<BuiltInRecipe> recipes{
#include "builtin_recipes.inc"  // Made from builtin/*.toml by cmake/Embed.cmake.
  };
  for (BuiltInRecipe& recipe : recipes) {
    // Each file opens with "# " and a one-line summary.
    recipe.summary = recipe.toml.substr(2, recipe.toml.find('\n') - 2);
  }
  std::ranges::sort(recipes, {}, &BuiltInRecipe::name);
  return recipes;
}

}  // namespace shakemill
