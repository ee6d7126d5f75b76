// Numbers as Python writes them. fim2opb/formats/number_text.py does the same in Python.
#pragma once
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

// The fewest digits that read back as the same number.
inline char* write_shortest(double value, bool is_plain, char* out, char* end) {
#if defined(__cpp_lib_to_chars)
  const auto format = is_plain ? std::chars_format::fixed : std::chars_format::scientific;
  return std::to_chars(out, end, value, format).ptr;
#else
  for (int decimals = 0;; decimals++) {
    const int length = std::snprintf(out, end - out, is_plain ? "%.*f" : "%.*e", decimals, value);
    if (std::strtod(out, nullptr) == value) return out + length;
  }
#endif
}

inline void append_number(std::string& text, double value, NumberStyle style) {
  char digits[64];
  char* const limit = digits + sizeof digits;
  if (style == NumberStyle::kWhole) {
    text.append(digits, std::to_chars(digits, limit, int64_t(value)).ptr - digits);
  } else if (!std::isfinite(value)) {
    text += style == NumberStyle::kJson ? "null" : std::isnan(value) ? "nan" : "inf";
  } else if (style == NumberStyle::kThreeDecimals) {
    text.append(digits, std::snprintf(digits, sizeof digits, "%.3f", value));
  } else {
    const bool is_plain = value == 0 || (std::abs(value) >= 1e-4 && std::abs(value) < 1e16);
    text.append(digits, write_shortest(value, is_plain, digits, limit) - digits);
    if (is_plain && value == std::floor(value)) text += ".0";
  }
}

}  // namespace fim
