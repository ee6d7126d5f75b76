// Numbers as programs write them. fim2opb/readers/values/numbers.py reads the same, and far more.
#pragma once
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <optional>
#include <string_view>
#include <vector>

#include "text/vocabulary.hpp"

namespace fim {

// NaN for any other word, such as 007 or 1,234.5.
inline double plain_number(std::string_view word, char mark) {
  constexpr size_t kLongestPart = 30;
  size_t next = !word.empty() && word[0] == '-';
  const auto skip_digits = [&](size_t most) {
    const size_t first = next;
    while (next < word.size() && word[next] >= '0' && word[next] <= '9')
      next++;
    return next > first && next - first <= most;
  };
  const auto skip = [&](char a, char b) {
    const bool is_there = next < word.size() && (word[next] == a || word[next] == b);
    next += is_there;
    return is_there;
  };
  const size_t first = next;
  if (!skip_digits(kLongestPart) || (word[first] == '0' && next > first + 1)) return NAN;
  const size_t point = next;
  if (skip(mark, mark) && !skip_digits(kLongestPart)) return NAN;
  [[maybe_unused]] const size_t decimals = next > point ? next - point - 1 : 0;
  if (skip('e', 'E') && !skip_digits(skip('-', '+') ? 3 : 2)) return NAN;
  if (next != word.size()) return NAN;

  char text[2 * kLongestPart + 16];
  text[word.copy(text, word.size())] = 0;
  if (text[point] == mark) text[point] = '.';
#ifdef __cpp_lib_to_chars
  const char* const start = mark == '.' ? word.data() : text;  // a fresh copy is slow to read
  double value = NAN;  // which it stays if the number is out of range
  std::from_chars(start, start + word.size(), value);
  return value;
#else
  // strtod wants the decimal mark of the locale. So it gets none: 1.25e7 becomes 125e5.
  const char* const letter = std::strpbrk(text, "eE");
  const int exponent = letter ? std::atoi(letter + 1) : 0;
  std::memmove(text + point, text + point + 1, decimals);
  const size_t length = point + decimals;
  std::snprintf(text + length, sizeof text - length, "e%d", exponent - int(decimals));
  errno = 0;
  const double value = std::strtod(text, nullptr);
  return errno == ERANGE ? NAN : value;
#endif
}

// Nothing if more than `most_others` of the words are no such number.
inline std::optional<std::vector<double>> plain_numbers(const Vocabulary& words, char mark,
                                                        size_t most_others) {
  std::vector<double> numbers(words.size());
  for (int k = 0; k < words.size(); k++) {
    numbers[k] = plain_number(words.word(k), mark);
    if (std::isnan(numbers[k]) && most_others-- == 0) return {};
  }
  return numbers;
}

}  // namespace fim
