// The quick way to cut the commonest large files: small whole numbers between blanks.
#pragma once
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

#include "data/ragged.hpp"
#include "text/vocabulary.hpp"

namespace fim {

// A run of whole lines.
class NumberLines {
 public:
  explicit NumberLines(std::string_view text) : text_(text) {}

  // Returns whether it has only digits, blanks and line ends.
  bool count() {
    const uint8_t* const bytes = reinterpret_cast<const uint8_t*>(text_.data());
    if (text_.empty()) return true;
    numbers = is_digit(bytes[0]);
    lines = bytes[0] == '\n';
    uint8_t is_odd = !is_allowed(bytes[0]);
    for (size_t first = 1; first < text_.size(); first += 240) {  // so that bytes can count
      uint8_t starts = 0, ends = 0;
      for (size_t at = first, end = std::min(first + 240, text_.size()); at < end; at++) {
        starts += is_digit(bytes[at]) & !is_digit(bytes[at - 1]);
        ends += bytes[at] == '\n';
        is_odd |= !is_allowed(bytes[at]);
      }
      numbers += starts;
      lines += ends;
      if (is_odd) break;
    }
    return !is_odd;
  }

  // Writes the numbers from `values + first` on, and where each line ends. Returns whether all have
  // at most seven digits, and are spelt as they would be printed.
  bool parse(int* values, int64_t first, int64_t* line_ends) {
    int* out = values + first;
    int most = 0;
    for (const char *at = text_.data(), *const end = at + text_.size(); at < end; at++) {
      const uint64_t bytes = end - at >= 8 ? load(at, 8) : load(at, end - at);
      const uint64_t others = ~bytes & 0x1010101010101010;  // digits alone have that bit
      if (!others) return false;
      const int bits = __builtin_ctzll(others) - 4;
      if (bits) {
        if (*at == '0' && bits > 8) return false;
        most = std::max(most, *out++ = value_of(bytes << (64 - bits)));
      }
      at += bits / 8;
      if (uint8_t(bytes >> bits) == '\n') *line_ends++ = out - values;
    }
    greatest = most;
    return true;
  }

  size_t numbers = 0;
  size_t lines = 0;
  int greatest = 0;

 private:
  static bool is_digit(uint8_t byte) { return uint8_t(byte - '0') < 10; }
  static bool is_allowed(uint8_t byte) {
    return is_digit(byte) | (byte == ' ') | (byte == '\t') | (byte == '\n');
  }

  static uint64_t load(const char* at, size_t length) {
    uint64_t bytes = 0;
    std::memcpy(&bytes, at, length);
    return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? bytes : __builtin_bswap64(bytes);
  }

  // Of eight digits, the first in the lowest byte. Each step joins neighbours.
  static int value_of(uint64_t digits) {
    digits = (digits & 0x0F0F0F0F0F0F0F0F) * (10 << 8 | 1) >> 8;
    digits = (digits & 0x00FF00FF00FF00FF) * (100 << 16 | 1) >> 16;
    return int((digits & 0x0000FFFF0000FFFF) * (uint64_t{10000} << 32 | 1) >> 32);
  }

  std::string_view text_;
};

// What `split_lines` gives for blanks. Nothing, if the text is of another kind.
inline std::optional<Ragged> split_numbers(std::string_view text, Vocabulary& words) {
  std::vector<NumberLines> parts;
  for (size_t left = parts_for(text.size() / 4); left; left--) {
    const size_t last = left == 1 ? text.npos : text.find('\n', text.size() / left);
    const size_t length = last == text.npos ? text.size() : last + 1;
    parts.emplace_back(text.substr(0, length));
    text.remove_prefix(length);
  }
  std::vector<uint8_t> fits(parts.size());
  const auto all_fit = [&] { return !std::count(fits.begin(), fits.end(), false); };
  in_parallel(parts.size(), [&](size_t part) { fits[part] = parts[part].count(); });
  if (!all_fit()) return {};

  std::vector<size_t> numbers_before{0}, lines_before{0};
  for (const NumberLines& part : parts) {
    numbers_before.push_back(numbers_before.back() + part.numbers);
    lines_before.push_back(lines_before.back() + part.lines);
  }
  Ragged rows{large_vector<int64_t>(lines_before.back() + 2),
              large_vector<int>(numbers_before.back())};
  rows.starts.back() = rows.values.size();
  in_parallel(parts.size(), [&](size_t part) {
    int64_t* const line_ends = rows.starts.data() + 1 + lines_before[part];
    fits[part] = parts[part].parse(rows.values.data(), numbers_before[part], line_ends);
  });
  int greatest = 0;
  for (const NumberLines& part : parts) {
    greatest = std::max(greatest, part.greatest);
  }
  // A table by value would cost more than the text, if that is short.
  if (!all_fit() || size_t(greatest) > 16 * rows.values.size()) return {};

  std::vector<int> number_of_value(greatest + 1, -1);
  for (int& value : rows.values) {
    int& number = number_of_value[value];
    if (number < 0) {
      const std::string word = std::to_string(value);
      number = words.number(word, word.data() + word.size());
    }
    value = number;
  }
  return rows;
}

}  // namespace fim
