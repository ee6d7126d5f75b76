// A column of text that is mostly different plain numbers, in 12 bytes a cell.
//
// A cell is its value and a *spelling*, from which the very text comes back. For a plain decimal
// that is its sign, its number of decimals and the last bits of its digits, which the value may
// have lost. Any other word is kept as text, and its spelling is its number among those.
#pragma once
#include <cmath>
#include <cstdio>
#include <cstring>
#include <mutex>
#include <string>
#include <vector>

#include "text/plain_numbers.hpp"

namespace fim {

class NumberSpeller {
 public:
  explicit NumberSpeller(char mark) : mark_(mark) {}

  // Several threads may call this at once. The value is NaN for a word that is no plain number.
  void read(std::string_view word, double& value, uint32_t& spelling) {
    if (read_decimal(word, value, spelling)) return;
    value = plain_number(word, mark_);
    const std::lock_guard<std::mutex> lock(mutex_);
    spelling = kIsText | uint32_t(others_.number(word, word.data() + word.size()));
  }

  std::string word(double value, uint32_t spelling) const {
    if (spelling & kIsText) {
      if (int(spelling & ~kIsText) >= others_.size()) throw std::out_of_range("no such word");
      return std::string(others_.word(int(spelling & ~kIsText)));
    }
    const size_t decimals = spelling >> 16 & 0xFF;
    char rounded[400];
    std::snprintf(rounded, sizeof rounded, "%.*f", int(decimals), std::abs(value));
    uint64_t digits = 0;
    for (const char* at = rounded; *at; at++) {
      if (*at >= '0' && *at <= '9') digits = 10 * digits + (*at - '0');
    }
    std::string text = std::to_string(digits + int16_t(uint16_t(spelling - digits)));
    if (text.size() <= decimals) text.insert(0, decimals + 1 - text.size(), '0');
    if (decimals) text.insert(text.size() - decimals, 1, mark_);
    return spelling & kIsNegative ? "-" + text : text;
  }

 private:
  static constexpr uint32_t kIsText = 1u << 31, kIsNegative = 1u << 30;
  // With no more, a double misses the digits by far less than 16 bits can tell.
  static constexpr size_t kMostDigits = 19;
  static constexpr size_t kMostDecimals = 22;  // a double holds these powers of ten exactly

  // Appends the digits at the front, eight at a time while there are so many. Every
  // processor that we build for is little-endian.
  static const char* take_digits(const char* at, const char* end, uint64_t& digits) {
    constexpr uint64_t kOnes = 0x0101010101010101;
    for (uint64_t eight; end - at >= 8; at += 8) {
      std::memcpy(&eight, at, 8);
      if (((eight + 0x46 * kOnes) | (eight - '0' * kOnes)) & 0x80 * kOnes) break;
      eight -= '0' * kOnes;
      eight = (eight * 10 + (eight >> 8)) & 0x00FF00FF00FF00FF;
      eight = (eight * 100 + (eight >> 16)) & 0x0000FFFF0000FFFF;
      digits = digits * 100'000'000 + uint32_t(eight * 10'000 + (eight >> 32));
    }
    for (; at != end && unsigned(*at - '0') < 10; at++) {
      digits = 10 * digits + (*at - '0');
    }
    return at;
  }

  // False if the word is no plain number, or has an exponent or too many digits.
  bool read_decimal(std::string_view word, double& value, uint32_t& spelling) const {
    const bool is_negative = !word.empty() && word[0] == '-';
    const char *const first = word.data() + is_negative, *const end = word.data() + word.size();
    uint64_t digits = 0;
    const char* const point = take_digits(first, end, digits);
    if (point == first || (*first == '0' && point != first + 1)) return false;
    const size_t decimals = point == end ? 0 : end - point - 1;
    if (point != end && (*point != mark_ || !decimals)) return false;
    if (decimals && take_digits(point + 1, end, digits) != end) return false;
    size_t count = point - first + decimals;
    for (const char* at = first; count > kMostDigits && (*at == '0' || *at == mark_); at++) {
      count -= *at == '0';
    }
    if (count > kMostDigits || decimals > kMostDecimals) return false;
    if (!divide_exactly(digits, decimals, value)) value = std::abs(plain_number(word, mark_));
    value = std::copysign(value, 0.5 - is_negative);
    spelling = (is_negative ? kIsNegative : 0) | uint32_t(decimals) << 16 | uint16_t(digits);
    return true;
  }

  // False if the quotient might not be the nearest double. With x87's 64 bits that is rare: only
  // if it lies halfway between two doubles can the second rounding go wrong.
  static bool divide_exactly(uint64_t digits, size_t decimals, double& value) {
    static constexpr double kPowers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                         1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                         1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
#if defined(__x86_64__) && defined(__linux__)
    const long double quotient = static_cast<long double>(digits) / kPowers[decimals];
    uint64_t mantissa;
    std::memcpy(&mantissa, &quotient, sizeof mantissa);
    value = double(quotient);
    return (mantissa & 0x7FF) != 0x400;
#else
    value = double(digits) / kPowers[decimals];
    return digits < uint64_t{1} << 53;
#endif
  }

  const char mark_;
  std::mutex mutex_;
  Vocabulary others_;
};

}  // namespace fim
