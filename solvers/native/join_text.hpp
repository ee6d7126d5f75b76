// Turns rows of numbers into lines of text. fim2opb/data/ragged.py does the same in Python.
#pragma once
#include <cstdint>
#include <cstring>
#include <string_view>

#include "ragged.hpp"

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

// Each row becomes `head`, its words less the last `trim` bytes, then its tail.
struct Lines {
  RaggedView rows;
  const int* tail_of_row;
  Pieces words;
  Pieces tails;
  std::string_view head;
  size_t trim;

  size_t room() const {
    size_t total = rows.rows * head.size() + Pieces::kPadding;
    for (size_t entry = 0; entry < rows.total_length(); entry++) {
      total += words.size(rows.values[entry]);
    }
    for (size_t row = 0; row < rows.rows; row++) {
      total += tails.size(tail_of_row[row]);
    }
    return total;
  }

  char* write(char* out) const {
    const Pieces word_pieces = words;  // a local copy cannot alias the output
    for (size_t row = 0; row < rows.rows; row++) {
      out = std::copy(head.begin(), head.end(), out);
      const int* const end = rows.end(row);
      for (const int* word = rows.begin(row); word != end; word++) {
        out = word_pieces.write(*word, out);
      }
      if (rows.length(row)) out -= trim;
      out = tails.write(tail_of_row[row], out);
    }
    return out;
  }
};

}  // namespace fim
