#include "host/formats/units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "host/support/text.hpp"
#include "shakemill/error.hpp"

namespace shakemill::formats {
namespace {

using NamedScale = std::pair<std::string_view, double>;

constexpr auto named_accelerations = std::to_array<NamedScale>({
    {"g", standard_gravity_cm_s2},
    {"g's", standard_gravity_cm_s2},
    {"g/10", standard_gravity_cm_s2 / 10},
    {"%g", standard_gravity_cm_s2 / 100},
    {"mg", standard_gravity_cm_s2 / 1e3},
    {"ug", standard_gravity_cm_s2 / 1e6},
    {"gal", 1},
    {"gals", 1},
    {"mgal", 1e-3},
    {"ugal", 1e-6},
});

constexpr auto named_lengths = std::to_array<NamedScale>({
    {"m", 100},
    {"meters", 100},
    {"metres", 100},
    {"cm", 1},
    {"cms", 1},
    {"mm", 0.1},
    {"um", 1e-4},
    {"nm", 1e-7},
    {"in", 2.54},
    {"inch", 2.54},
    {"inches", 2.54},
    {"ft", 30.48},
});

/// What may follow a length. Longer endings come first, so that "cms-2" is cm s-2.
constexpr auto unit_endings = std::to_array<std::pair<std::string_view, Quantity>>({
    {"/s/s", Quantity::acceleration},
    {"/s2", Quantity::acceleration},
    {"/ss", Quantity::acceleration},
    {"s-2", Quantity::acceleration},
    {"/s", Quantity::velocity},
    {"s-1", Quantity::velocity},
    {"", Quantity::displacement},
});

/// Lower case ASCII, without the marks of powers and products.
std::string plain_unit_name(std::string_view name) {
  constexpr auto spellings =
      std::to_array<std::pair<std::string_view, std::string_view>>({{"seconds", "s"},
                                                                    {"second", "s"},
                                                                    {"sec", "s"},
                                                                    {"\u00B2", "2"},
                                                                    {"\u00B9", "1"},
                                                                    {"\u207B", "-"},
                                                                    {"\u00B5", "u"},
                                                                    {"\u03BC", "u"},
                                                                    {"\u00B7", ""},
                                                                    {"_", "/"}});
  const std::string lowered = lower(name);
  std::string plain;
  for (std::string_view rest = lowered; !rest.empty();) {
    const auto* const found = std::find_if(spellings.begin(), spellings.end(), [&](const auto& s) {
      return rest.starts_with(s.first);
    });
    if (found != spellings.end()) {
      plain += found->second;
    } else if (std::string_view(" \t*^.()").find(rest.front()) == std::string_view::npos) {
      plain += rest.front();
    }
    rest.remove_prefix(found != spellings.end() ? found->first.size() : 1);
  }
  return plain;
}

constexpr std::string_view unit_examples = "g, g/10, mg, gal, m/s2, cm/s2, mm/s2, nm/s2 or in/s2";

}  // namespace

std::optional<Unit> parse_unit(std::string_view name) {
  const std::string plain = plain_unit_name(name);
  for (const auto& [known, scale] : named_accelerations) {
    if (plain == known) return Unit{Quantity::acceleration, scale};
  }
  for (const auto& [ending, quantity] : unit_endings) {
    if (!plain.ends_with(ending)) continue;
    const auto length = std::string_view(plain).substr(0, plain.size() - ending.size());
    for (const auto& [known, scale] : named_lengths) {
      if (length == known) return Unit{quantity, scale};
    }
  }
  return std::nullopt;
}

double acceleration_unit_cm_s2(std::string_view name) {
  const auto unit = parse_unit(name);
  if (!unit || unit->quantity != Quantity::acceleration) {
    throw Error(fmt::format("{} is not a unit of acceleration, such as {}.", in_quotes(name),
                            unit_examples));
  }
  return unit->scale;
}

double acceleration_unit_cm_s2(const ReadOptions& options) {
  if (options.units.empty()) {
    throw Error(
        fmt::format("the file does not state its unit. Give it with --units: {}.", unit_examples));
  }
  return acceleration_unit_cm_s2(options.units);
}

}  // namespace shakemill::formats
