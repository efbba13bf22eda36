#include "host/formats/read.hpp"

#include <algorithm>
#include <array>
#include <exception>
#include <new>
#include <optional>
#include <utility>

#include "host/formats/reader.hpp"
#include "host/formats/text/lines.hpp"
#include "host/support/encoding.hpp"
#include "host/support/text.hpp"

namespace shakemill::formats {
namespace {

constexpr std::size_t recognised_bytes = 16384;
constexpr std::size_t most_title_lines = 10;

struct Recognition {
  const Reader* reader;
  std::size_t title_lines;
};

const Reader* reader_of(std::string_view start, Content content) {
  for (const Reader* reader : readers()) {
    if (reader->content == content && reader->recognises(start)) return reader;
  }
  return nullptr;
}

std::optional<Recognition> recognise_text(std::string_view start) {
  Lines lines(start);
  for (std::size_t title_lines = 0; title_lines <= most_title_lines; ++title_lines) {
    if (const Reader* reader = reader_of(lines.rest(), Content::text)) {
      return Recognition{reader, title_lines};
    }
    if (lines.done()) break;
    lines.next();
  }
  if (const Reader* reader = reader_of(start, Content::bare_text)) return Recognition{reader, 0};
  return std::nullopt;
}

/// A botched conversion of line ends leaves an empty line after every line.
std::string_view single_spaced(std::string_view text, std::string& storage) {
  Lines probe(text);
  for (int i = 0; i < 8; ++i) {
    if (probe.done() || (probe.next(), probe.done()) || !probe.next().empty()) return text;
  }
  std::string joined;
  for (Lines lines(text); !lines.done();) {
    joined.append(lines.next());
    if (lines.done()) break;
    joined += '\n';
    if (lines.peek().empty()) lines.next();
  }
  return storage = std::move(joined);
}

std::string_view record_text(std::string_view bytes, std::string& storage) {
  return single_spaced(decode_text(bytes, storage), storage);
}

std::string_view base_name(std::string_view name) {
  return name.substr(name.find_last_of("/!") + 1);
}

bool has_record_extension(std::string_view name) {
  constexpr auto extensions = std::to_array<std::string_view>(
      {"asc",    "asdf",   "at2", "dat", "ew",  "ew1", "ew2", "miniseed", "ms",  "mseed",
       "mseed2", "mseed3", "ns",  "ns1", "ns2", "raw", "sac", "seed",     "smc", "ud",
       "ud1",    "ud2",    "v0",  "v0c", "v1",  "v1a", "v1c", "v2",       "v2a", "v2c"});
  const std::size_t dot = name.rfind('.');
  return dot != std::string_view::npos &&
         std::find(extensions.begin(), extensions.end(), lower(name.substr(dot + 1))) !=
             extensions.end();
}

bool is_mostly_numbers(std::string_view text) {
  std::size_t numeric = 0;
  std::size_t lines_seen = 0;
  for (Lines lines(text); lines.skip_blank(); ++lines_seen) {
    numeric += looks_numeric(lines.next()) ? 1 : 0;
  }
  return numeric >= 20 && 2 * numeric > lines_seen;
}

/// A file that no reader knows is a problem if it may be a damaged record, and otherwise a stray.
Reading unrecognised(const Source& source, std::string_view start) {
  Collector out(source, "");
  const std::string_view name = base_name(source.name);
  if (name.starts_with('.')) {
    out.skip("a hidden file");
  } else if (source.bytes.size() <= recognised_bytes && trim(start).empty()) {
    out.problem("the file is empty. Fetch it again, or remove it.");
  } else if (has_record_extension(name) || is_mostly_numbers(start)) {
    out.problem("unknown format, or a header that is damaged or cut off; it starts with " +
                in_quotes(Lines(trim(start)).peek()) + ". docs/formats.md lists what is read.");
  } else if (lower(name).ends_with(".csv")) {
    out.skip("a table that is not plain columns of numbers");
  } else {
    out.skip("not in a known record format");
  }
  return std::move(out).finish();
}

void flag_garbled_names(Reading& reading) {
  for (Channel& channel : reading.channels) {
    ChannelInfo& info = channel.info;
    if (!is_ascii(info.station + info.location + info.site.name + info.event.name)) {
      info.flags.emplace_back("code-page");
    }
  }
}

Reading run_reader(const Reader& reader, const Source& file, const Source& content) {
  Collector out(file, reader.format);
  try {
    reader.read(content, out);
  } catch (const Error& error) {
    out.problem(error.what());
  } catch (const std::bad_alloc&) {
    out.problem("there is not enough memory to read it.");
  } catch (const std::exception& error) {
    out.problem(std::string("a fault in shakemill stopped the reading; please report it: ") +
                error.what());
  }
  return std::move(out).finish();
}

}  // namespace

Reading read_source(const Source& source) {
  if (const Reader* reader = reader_of(source.bytes, Content::binary)) {
    return run_reader(*reader, source, source);
  }
  std::string storage;
  const std::string_view start = record_text(source.bytes.substr(0, recognised_bytes), storage);
  const auto found = recognise_text(start);
  if (!found) return unrecognised(source, start);

  Lines lines(record_text(source.bytes, storage));
  while (lines.number() < found->title_lines && !lines.done()) lines.next();
  Source text = source;
  text.bytes = lines.rest();
  text.first_line = found->title_lines + 1;
  Reading reading = run_reader(*found->reader, source, text);
  if (has_unknown_code_page(source.bytes.substr(0, recognised_bytes))) flag_garbled_names(reading);
  return reading;
}

Reading read_file(const std::filesystem::path& path, const ReadOptions& options,
                  const Inventory* inventory) {
  std::string bytes;
  try {
    bytes = read_whole_file(path);
  } catch (const Error& error) {
    return {.problems = {error.what()}};
  }
  return read_source({.name = path.string(),
                      .bytes = bytes,
                      .options = options,
                      .inventory = inventory,
                      .folder = path.has_parent_path() ? path.parent_path() : "."});
}

}  // namespace shakemill::formats
