// Turns rows of numbers into lines of text. fim2opb/data/ragged.py does the same in Python.
#pragma once
#include <cassert>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <vector>

namespace fim {

// Byte strings laid end to end, followed by kPadding spare bytes.
struct Pieces {
  static constexpr size_t kPadding = 16;
  const char* bytes;
  const int64_t* starts;

  size_t size(int piece) const { return starts[piece + 1] - starts[piece]; }

  // May write kPadding bytes too many: a copy of fixed length is a single instruction.
  char* write(int piece, char* out) const {
    const size_t length = size(piece);
    if (length <= kPadding) {
      std::memcpy(out, bytes + starts[piece], kPadding);
    } else {
      std::memcpy(out, bytes + starts[piece], length);
    }
    return out + length;
  }
};

// A part of every line: `head`, and then the row's words less their last `trim` bytes.
struct Field {
  std::string_view head;
  const int64_t* begins;  // of each row among the values; null if each row has one value
  const int64_t* ends;
  const int* values;
  Pieces words;
  size_t trim;

  const int* begin(size_t row) const { return values + (begins ? begins[row] : row); }
  const int* end(size_t row) const { return values + (begins ? ends[row] : row + 1); }
};

// Each row becomes its fields, one after another.
struct Lines {
  std::vector<Field> fields;
  size_t rows;

  size_t room() const {
    size_t total = Pieces::kPadding;
    for (const Field& field : fields) {
      total += rows * field.head.size();
      for (size_t row = 0; row < rows; row++) {
        assert(field.begin(row) <= field.end(row));
        for (const int *word = field.begin(row), *end = field.end(row); word != end; word++) {
          total += field.words.size(*word);
        }
      }
    }
    return total;
  }

  char* write(char* out) const {
    for (size_t row = 0; row < rows; row++) {
      for (const Field& field : fields) {
        const Pieces words = field.words;  // a local copy cannot alias the output
        const int *const first = field.begin(row), *const end = field.end(row);
        for (char letter : field.head) {
          *out++ = letter;
        }
        for (const int* word = first; word != end; word++) {
          out = words.write(*word, out);
        }
        if (first != end) out -= field.trim;
      }
    }
    return out;
  }
};

}  // namespace fim
