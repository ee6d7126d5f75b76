// Numbers as Python writes them. fim2opb/output/number_text.py does the same in Python.
#pragma once
#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <string_view>

namespace fim {

enum class NumberStyle { kWhole, kShortest, kJson, kThreeDecimals };

inline NumberStyle number_style_named(const std::string& name) {
  if (name == "whole") return NumberStyle::kWhole;
  if (name == "shortest") return NumberStyle::kShortest;
  if (name == "json") return NumberStyle::kJson;
  if (name == "three decimals") return NumberStyle::kThreeDecimals;
  throw std::invalid_argument("unknown number style " + name);
}

// libc++ announces to_chars only together with from_chars, which it got much later.
#if defined(__cpp_lib_to_chars) || _LIBCPP_AVAILABILITY_HAS_TO_CHARS_FLOATING_POINT

// The fewest digits that read back as the same number.
inline char* write_shortest(double value, bool is_plain, char* out, char* end) {
  const auto format = is_plain ? std::chars_format::fixed : std::chars_format::scientific;
  return std::to_chars(out, end, value, format).ptr;
}

inline char* write_three_decimals(double value, char* out, char* end) {
  return std::to_chars(out, end, value, std::chars_format::fixed, 3).ptr;
}

#else

// printf writes the decimal mark of the locale, which a Python program may have set.
inline char* with_decimal_point(char* number, int length) {
  std::replace(number, number + length, ',', '.');
  return number + length;
}

inline char* write_shortest(double value, bool is_plain, char* out, char* end) {
  for (int decimals = 0;; decimals++) {
    const int length = std::snprintf(out, end - out, is_plain ? "%.*f" : "%.*e", decimals, value);
    if (std::strtod(out, nullptr) == value) return with_decimal_point(out, length);
  }
}

inline char* write_three_decimals(double value, char* out, char* end) {
  return with_decimal_point(out, std::snprintf(out, end - out, "%.3f", value));
}

#endif

inline void append_number(std::string& text, double value, NumberStyle style) {
  char digits[320];  // the largest double has 309 before its point
  char* const limit = digits + sizeof digits;
  if (style == NumberStyle::kWhole) {
    text.append(digits, std::to_chars(digits, limit, int64_t(value)).ptr - digits);
  } else if (!std::isfinite(value)) {
    text += style == NumberStyle::kJson ? "null" : std::isnan(value) ? "nan" : "inf";
  } else if (style == NumberStyle::kThreeDecimals) {
    text.append(digits, write_three_decimals(value, digits, limit) - digits);
  } else {
    const bool is_plain = value == 0 || (std::abs(value) >= 1e-4 && std::abs(value) < 1e16);
    text.append(digits, write_shortest(value, is_plain, digits, limit) - digits);
    if (is_plain && value == std::floor(value)) text += ".0";
  }
}

}  // namespace fim
