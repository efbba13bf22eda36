#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "shakemill/control.hpp"
#include "shakemill/table.hpp"

namespace shakemill::html {

/// Text that stays text in an element or a quoted attribute. Past 400 bytes it is cut short.
std::string escape(std::string_view text);

/// Three significant digits, or a dash for a missing value.
std::string number(double value);

// The functions below take plain text and escape it, except in parameters named `markup`.

/// `classes` are those of report.css.
std::string element(std::string_view tag, std::string_view text, std::string_view classes = "");
std::string wrap(std::string_view tag, std::string_view markup, std::string_view classes = "");
std::string preformatted(std::string_view text);
std::string notice(std::string_view text);
std::string notices(std::span<const Problem> problems);
std::string figure(std::string_view markup, std::string_view caption);

/// A `link` makes the first cell lead to the element with that id.
std::string table_row(std::span<const Cell> cells, std::string_view link = "");
std::string table(std::span<const std::string> columns, std::string_view rows_markup);
std::string table(const Table& contents);

/// The whole document, with its styles and its script.
std::string page(std::string_view title, std::string_view markup);

}  // namespace shakemill::html
