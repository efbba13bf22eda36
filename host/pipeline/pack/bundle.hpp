#pragma once

// Zip, tar, gzip and similar files, read as streams. Nothing is extracted to disk.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "shakemill/error.hpp"

namespace shakemill::packing {

/// A fault of an input, as opposed to one of the archive or the machine.
class BadInput : public Error {
 public:
  enum class Loss : std::uint8_t {
    member,      ///< The bundle goes on.
    rest,        ///< What came before is sound.
    everything,  ///< A checksum over all the members failed.
  };

  explicit BadInput(const std::string& what, Loss lost = Loss::rest) : Error(what), loss(lost) {}

  Loss loss;
};

/// By a file's first 512 bytes.
bool is_bundle(std::string_view start);

/// Members throw BadInput.
class Bundle {
 public:
  /// Reads the file `descriptor`, which starts with `bytes`, or if that is negative just `bytes`.
  /// They must outlive it.
  /// `allowance` is how many bytes may still be expanded, here and in the bundles around this one.
  Bundle(int descriptor, std::string_view bytes, const std::string& name, std::int64_t& allowance);
  ~Bundle();

  /// Moves to the next file, and gives its name: the bundle's, '!' and its own.
  std::optional<std::string> next();

  /// Appends that file's bytes until it ends, which gives true, or `bytes` is longer than `most`.
  bool fill(std::string& bytes, std::size_t most);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// What a bundle of this size may expand to.
std::int64_t expansion_allowance(std::int64_t bundle_bytes);

}  // namespace shakemill::packing
