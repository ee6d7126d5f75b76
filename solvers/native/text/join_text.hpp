// Turns rows of numbers into lines of text. fim2opb/data/ragged.py does the same in Python.
#pragma once
#include <algorithm>
#include <cassert>
#include <charconv>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

namespace fim {

// Byte strings laid end to end, followed by kPadding spare bytes.
struct Pieces {
  static constexpr size_t kPadding = 16;
  const char* bytes;
  const int64_t* starts;
  size_t count;

  size_t size(size_t piece) const { return starts[piece + 1] - starts[piece]; }

  size_t longest() const {
    size_t longest = 0;
    for (size_t piece = 0; piece < count; piece++) {
      longest = std::max(longest, size(piece));
    }
    return longest;
  }

  char* write(int piece, char* out) const { return copy(bytes + starts[piece], size(piece), out); }

  // May move kPadding bytes too many: a copy of fixed length is a single instruction.
  static char* copy(const char* text, size_t length, char* out) {
    if (length <= kPadding) {
      std::memcpy(out, text, kPadding);
    } else {
      std::memcpy(out, text, length);
    }
    return out + length;
  }
};

// Writes number / 10^decimals exactly, with no needless zeros.
inline char* write_decimal(int64_t number, int decimals, char* out) {
  constexpr int kMostDigits = 20;
  for (; decimals && number % 10 == 0; decimals--) {
    number /= 10;
  }
  if (!decimals) return std::to_chars(out, out + kMostDigits, number).ptr;
  if (number < 0) *out++ = '-';
  char digits[kMostDigits];
  char* const end = std::to_chars(digits, digits + kMostDigits, std::abs(number)).ptr;
  char* const point = end - std::min<int>(decimals, end - digits);
  out = point == digits ? std::fill_n(out, 1, '0') : std::copy(digits, point, out);
  *out++ = '.';
  return std::copy(point, end, std::fill_n(out, decimals - (end - point), '0'));
}

// A part of every line: `head`, and then the row's words less their last `trim` bytes.
struct Field {
  std::string head;       // followed by Pieces::kPadding spare bytes
  const int64_t* begins;  // of each row among the values; null if each row has one value
  const int64_t* ends;
  const int* values;
  Pieces words;
  size_t trim;
  const int64_t* numbers = nullptr;  // in place of words, one for each row
  int decimals = 0;

  size_t head_size() const { return head.size() - Pieces::kPadding; }

  // Enough for so many rows. Where all words are short, it is not worth adding them up.
  size_t room(size_t rows) const {
    constexpr size_t kShort = 128;
    if (numbers) return rows * (head_size() + 24 + decimals);
    const size_t longest = words.count <= rows ? words.longest() : kShort + 1;
    size_t total = rows * head_size();
    for (size_t row = 0; row < rows; row++) {
      const int64_t begin = begins ? begins[row] : row, end = begins ? ends[row] : row + 1;
      assert(begin <= end);
      if (longest <= kShort) {
        total += (end - begin) * longest;
        continue;
      }
      for (int64_t place = begin; place < end; place++) {
        total += words.size(values[place]);
      }
    }
    return total;
  }

  char* write(size_t row, char* out) const {
    out = Pieces::copy(head.data(), head_size(), out);
    if (numbers) return write_decimal(numbers[row], decimals, out);
    if (!begins) return words.write(values[row], out) - trim;
    const Pieces pieces = words;  // a local copy cannot alias the output
    const int *const first = values + begins[row], *const end = values + ends[row];
    for (const int* word = first; word != end; word++) {
      out = pieces.write(*word, out);
    }
    return first == end ? out : out - trim;
  }
};

// Each row becomes its fields, one after another.
struct Lines {
  std::vector<Field> fields;
  size_t rows;

  size_t room() const {
    size_t total = Pieces::kPadding;
    for (const Field& field : fields) {
      total += field.room(rows);
    }
    return total;
  }

  char* write(char* out) const {
    for (size_t row = 0; row < rows; row++) {
      for (const Field& field : fields) {
        out = field.write(row, out);
      }
    }
    return out;
  }
};

}  // namespace fim
