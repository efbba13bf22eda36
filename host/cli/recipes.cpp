#include <fmt/core.h>

#include <ostream>

#include "host/cli/commands.hpp"
#include "shakemill/recipe.hpp"

namespace shakemill::cli {
namespace {

class RecipesCommand : public Command {
 public:
  [[nodiscard]] About about() const override {
    return {.name = "recipes",
            .summary = "List the built-in recipes, or print one with its comments",
            .examples = {"recipes", "recipes modern > mine.toml", "recipes mine.toml"},
            .details = "A recipe file is checked, and printed with every key filled in."};
  }

  void declare(Options& options) override {
    options.add("NAME|FILE", "", "The recipe to print.", name_);
    options.flag("--full", "Print every key, also those that come from the base.", full_);
    options.add("--set", "KEY=VALUE", "Changes one key, and implies --full. May be repeated.",
                settings_);
  }

  Exit run(Console& console) override {
    std::ostream& out = console.out();
    if (!full_ && settings_.empty()) {
      for (const BuiltInRecipe& built_in : built_in_recipes()) {
        if (name_.empty()) out << fmt::format("{:<20}{}\n", built_in.name, built_in.summary);
        if (name_ != built_in.name) continue;
        out << built_in.toml;
        return Exit::done;
      }
      if (name_.empty()) return Exit::done;
    }
    out << to_toml(load_recipe(name_.empty() ? "modern" : name_, settings_));
    return Exit::done;
  }

 private:
  std::string name_;
  bool full_ = false;
  std::vector<std::string> settings_;
};

}  // namespace

std::unique_ptr<Command> recipes_command() { return std::make_unique<RecipesCommand>(); }

}  // namespace shakemill::cli
