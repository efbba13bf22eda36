#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>

#include "shakemill/error.hpp"

namespace shakemill::formats {

/// Numbers at offsets of a binary header.
struct BinaryView {
  std::string_view bytes;
  std::endian order;

  template <typename Number>
  [[nodiscard]] Number at(std::size_t offset) const {
    if (offset + sizeof(Number) > bytes.size()) throw Error("a header is cut off");
    std::array<char, sizeof(Number)> raw{};
    bytes.copy(raw.data(), raw.size(), offset);
    if (order != std::endian::native) std::ranges::reverse(raw);
    return std::bit_cast<Number>(raw);
  }
};

template <typename Number>
void append_big_endian(std::string& bytes, Number number) {
  auto raw = std::bit_cast<std::array<char, sizeof(Number)>>(number);
  if (std::endian::native != std::endian::big) std::ranges::reverse(raw);
  bytes.append(raw.data(), raw.size());
}

/// The decimal that a header's float stands for: 0.02 and not 0.0199999996.
inline double intended_decimal(float stored) {
  std::array<char, 32> digits{};
  const char* const end = std::to_chars(digits.data(), digits.data() + digits.size(), stored).ptr;
  double decimal = stored;
  std::from_chars(digits.data(), end, decimal);
  return decimal;
}

/// The same for a step, which may also stand for a whole rate such as 60 samples/s.
inline double intended_step_s(float stored_s) {
  const double whole_rate_hz = std::round(1.0 / stored_s);
  return std::abs(stored_s * whole_rate_hz - 1) < 3e-7 ? 1 / whole_rate_hz
                                                       : intended_decimal(stored_s);
}

}  // namespace shakemill::formats
