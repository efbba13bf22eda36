#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>

namespace shakemill::formats {

/// Drops the namespace prefixes of elements. Throws Error that names `kind`, such as "StationXML".
void load_xml(pugi::xml_document& document, std::string_view bytes, std::string_view kind);

/// The trimmed text of the element at a path such as "Site/Name"; empty if there is none.
std::string xml_text(pugi::xml_node node, const char* path);

/// Missing unless the text is a finite number.
double xml_number(pugi::xml_node node, const char* path);

}  // namespace shakemill::formats
