#include "host/formats/seismic/xml.hpp"

#include <fmt/core.h>

#include <cmath>

#include "host/support/encoding.hpp"
#include "host/support/text.hpp"
#include "shakemill/error.hpp"
#include "shakemill/record.hpp"

namespace shakemill::formats {
namespace {

struct PrefixRemover : pugi::xml_tree_walker {
  bool for_each(pugi::xml_node& node) override {
    const std::string_view name = node.name();
    const std::size_t colon = name.find(':');
    if (colon != std::string_view::npos) node.set_name(std::string(name.substr(colon + 1)).c_str());
    return true;
  }
};

}  // namespace

void load_xml(pugi::xml_document& document, std::string_view bytes, std::string_view kind) {
  std::string storage;
  const std::string_view text = decode_text(bytes, storage);
  const pugi::xml_parse_result result =
      document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!result) {
    throw Error(fmt::format("the {} is damaged or cut off near byte {} ({}). Fetch it again.", kind,
                            result.offset, result.description()));
  }
  PrefixRemover remover;
  document.traverse(remover);
}

std::string xml_text(pugi::xml_node node, const char* path) {
  return std::string(trim(node.first_element_by_path(path).text().get()));
}

double xml_number(pugi::xml_node node, const char* path) {
  const double number = parse_number(xml_text(node, path)).value_or(missing);
  return std::isfinite(number) ? number : missing;
}

}  // namespace shakemill::formats
