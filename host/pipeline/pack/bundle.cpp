#include "host/pipeline/pack/bundle.hpp"

#include <archive.h>
#include <archive_entry.h>
#include <fmt/core.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <clocale>
#include <utility>
#include <vector>

#include "host/support/limits.hpp"

namespace shakemill::packing {
namespace bundle_parts {

using namespace std::string_view_literals;

constexpr std::size_t block_bytes = std::size_t{1} << 16U;

enum class Kind : std::uint8_t { none, gzip, bzip2, xz, zstd, tar, zip, seven_zip };

Kind kind_of(std::string_view start) {
  if (start.starts_with("\x1f\x8b\x08")) return Kind::gzip;
  if (start.starts_with("PK\x03\x04") || start.starts_with("PK\x05\x06")) return Kind::zip;
  if (start.starts_with("\xfd\x37zXZ")) return Kind::xz;
  if (start.starts_with("\x28\xb5\x2f\xfd")) return Kind::zstd;
  if (start.starts_with("7z\xbc\xaf\x27\x1c")) return Kind::seven_zip;
  if (start.size() >= 10 && start.starts_with("BZh") && start.substr(4, 6) == "1AY&SY") {
    return Kind::bzip2;
  }
  if (start.size() < 512) return Kind::none;
  const bool posix = start.substr(257, 6) == "ustar\0"sv || start.substr(257, 8) == "ustar  \0"sv;
  // The oldest tar has no mark but its checksum: six octal digits, a NUL and a blank.
  const bool old = start.substr(154, 2) == "\0 "sv && start[99] == '\0' &&
                   start.substr(148, 6).find_first_not_of("01234567 ") == std::string_view::npos &&
                   start.substr(124, 11).find_first_not_of("01234567 ") == std::string_view::npos;
  return posix || old ? Kind::tar : Kind::none;
}

/// libarchive does not test gzip's checksum, and a flipped bit there can change a digit.
class Inflater {
 public:
  Inflater(int descriptor, std::string_view bytes) : descriptor_(descriptor) {
    if (inflateInit2(&stream_, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
    if (descriptor < 0) offer(bytes);
  }
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;
  ~Inflater() { inflateEnd(&stream_); }

  /// The next bytes; none at the end, or after a `fault`.
  std::string_view next() {
    stream_.next_out = reinterpret_cast<Bytef*>(output_.data());
    stream_.avail_out = block_bytes;
    while (!fault && !ended_ && stream_.avail_out == block_bytes) step();
    return {output_.data(), block_bytes - stream_.avail_out};
  }

  std::optional<BadInput> fault;

 private:
  void offer(std::string_view bytes) {
    stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
    stream_.avail_in = bytes.size();
  }

  void step() {
    if (stream_.avail_in == 0 && descriptor_ >= 0) {
      const ssize_t got = read(descriptor_, input_.data(), input_.size());
      offer({input_.data(), static_cast<std::size_t>(std::max<ssize_t>(got, 0))});
    }
    // One stream may follow another, and padding may follow the last.
    ended_ = between_streams_ && (stream_.avail_in == 0 || *stream_.next_in != 0x1f);
    if (ended_) return;
    const int code = inflate(&stream_, Z_NO_FLUSH);
    between_streams_ = code == Z_STREAM_END;
    if (between_streams_) {
      inflateReset(&stream_);
    } else if (code == Z_BUF_ERROR) {
      fault.emplace("the bundle is cut off. Fetch it again.");
    } else if (code != Z_OK) {
      fault.emplace("the compressed data are damaged. Fetch the file again.",
                    BadInput::Loss::everything);
    }
  }

  int descriptor_;
  z_stream stream_{};
  std::vector<char> input_ = std::vector<char>(block_bytes);
  std::vector<char> output_ = std::vector<char>(block_bytes);
  bool between_streams_ = false;
  bool ended_ = false;
};

la_ssize_t inflate_more(archive* /*reader*/, void* data, const void** block) {
  Inflater& inflater = *static_cast<Inflater*>(data);
  const std::string_view more = inflater.next();
  *block = more.data();
  return more.empty() && inflater.fault ? ARCHIVE_FATAL : static_cast<la_ssize_t>(more.size());
}

/// libarchive gives up on names that the thread's locale cannot spell.
class Utf8Locale {
 public:
  Utf8Locale() {
    static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    earlier_ = uselocale(utf8);
  }
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;
  ~Utf8Locale() { uselocale(earlier_); }

 private:
  locale_t earlier_;
};

/// A tar inside bzip2, xz or zstd comes out as one member, so its checksum is tested before use.
void enable(archive* reader, Kind kind) {
  if (kind == Kind::zip) archive_read_support_format_zip(reader);
  if (kind == Kind::seven_zip) archive_read_support_format_7zip(reader);
  if (kind == Kind::tar || kind == Kind::gzip) archive_read_support_format_tar(reader);
  if (kind == Kind::bzip2) archive_read_support_filter_bzip2(reader);
  if (kind == Kind::xz) archive_read_support_filter_xz(reader);
  if (kind == Kind::zstd) archive_read_support_filter_zstd(reader);
  if (kind < Kind::tar) archive_read_support_format_raw(reader);
}

}  // namespace bundle_parts

struct Bundle::State {
  static constexpr std::size_t entry_cost_bytes = 1024;

  int descriptor;
  std::string_view bytes;
  std::string name;
  std::int64_t& allowance;
  std::optional<bundle_parts::Inflater> inflater;
  std::unique_ptr<archive, int (*)(archive*)> reader{nullptr, archive_read_free};
  std::size_t members = 0;
  bool stalled = false;  ///< At a damaged member of a zip, whose others can still be reached.

  void open() {
    using namespace bundle_parts;
    reader.reset(archive_read_new());
    const Kind kind = kind_of(bytes);
    enable(reader.get(), kind);
    int code = ARCHIVE_OK;
    if (kind == Kind::gzip) {
      code = archive_read_open(reader.get(), &inflater.emplace(descriptor, bytes), nullptr,
                               inflate_more, nullptr);
    } else if (descriptor >= 0) {
      lseek(descriptor, 0, SEEK_SET);
      code = archive_read_open_fd(reader.get(), descriptor, block_bytes);
    } else {
      code = archive_read_open_memory(reader.get(), bytes.data(), bytes.size());
    }
    if (code < ARCHIVE_WARN) fail(BadInput::Loss::rest);
  }

  /// Null at the end.
  archive_entry* next_entry() {
    archive_entry* entry = nullptr;
    const int code = archive_read_next_header(reader.get(), &entry);
    if (code == ARCHIVE_EOF) return nullptr;
    if (code != ARCHIVE_OK && code != ARCHIVE_WARN) fail(BadInput::Loss::rest);
    spend(entry_cost_bytes);
    return entry;
  }

  void spend(std::size_t size) {
    allowance -= static_cast<std::int64_t>(size);
    if (allowance >= 0) return;
    throw BadInput(fmt::format("it expands to over {} times its size. Unpack it first.",
                               limits::bundle_expansion));
  }

  /// Reaches gzip's checksum, which lies after the end of a tar.
  void finish_inflating() {
    if (!inflater) return;
    while (const std::size_t size = inflater->next().size()) spend(size);
    if (inflater->fault) throw BadInput(*inflater->fault);
  }

  [[noreturn]] void fail(BadInput::Loss loss) {
    if (loss == BadInput::Loss::rest) finish_inflating();
    const char* const cause = archive_error_string(reader.get());
    throw BadInput(fmt::format("cannot be unpacked ({}). Fetch it again, or unpack it first.",
                               cause == nullptr ? "damaged or cut off" : cause),
                   loss);
  }

  [[nodiscard]] std::string member_name(archive_entry* entry) const {
    if (archive_format(reader.get()) == ARCHIVE_FORMAT_RAW) {
      const std::string own = name.substr(name.find_last_of("/!") + 1);
      return own.substr(0, own.rfind('.'));
    }
    const char* const path = archive_entry_pathname(entry);
    if (path == nullptr) return fmt::format("member {}", members);
    return std::string_view(path).starts_with("./") ? path + 2 : path;
  }
};

bool is_bundle(std::string_view start) {
  return bundle_parts::kind_of(start) != bundle_parts::Kind::none;
}

std::int64_t expansion_allowance(std::int64_t bundle_bytes) {
  return std::max<std::int64_t>(limits::bundle_free_bytes, bundle_bytes * limits::bundle_expansion);
}

Bundle::Bundle(int descriptor, std::string_view bytes, const std::string& name,
               std::int64_t& allowance)
    : state_(new State{descriptor, bytes, name, allowance}) {
  state_->open();
}

Bundle::~Bundle() = default;

std::optional<std::string> Bundle::next() {
  const bundle_parts::Utf8Locale locale;
  if (std::exchange(state_->stalled, false)) {
    state_->open();
    for (std::size_t i = 0; i < state_->members; ++i) state_->next_entry();
  }
  while (archive_entry* const entry = state_->next_entry()) {
    ++state_->members;
    if (archive_entry_filetype(entry) == AE_IFREG && archive_entry_hardlink(entry) == nullptr) {
      return state_->name + '!' + state_->member_name(entry);
    }
  }
  state_->finish_inflating();
  return std::nullopt;
}

bool Bundle::fill(std::string& bytes, std::size_t most) {
  while (bytes.size() <= most) {
    const std::size_t had = bytes.size();
    bytes.resize(had + bundle_parts::block_bytes);
    const la_ssize_t got =
        archive_read_data(state_->reader.get(), bytes.data() + had, bundle_parts::block_bytes);
    if (got < 0) {
      const bool fatal = got == ARCHIVE_FATAL;
      state_->stalled = fatal && bundle_parts::kind_of(state_->bytes) == bundle_parts::Kind::zip;
      state_->fail(fatal && !state_->stalled ? BadInput::Loss::rest : BadInput::Loss::member);
    }
    bytes.resize(had + got);
    if (got == 0) return true;
    state_->spend(got);
  }
  return false;
}

}  // namespace shakemill::packing
