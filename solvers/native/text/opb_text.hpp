// Linear constraints as lines of OPB. fim2opb/formats/opb.py does the same in Python.
#pragma once
#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <string_view>

#include "data/ragged.hpp"

namespace fim {

constexpr size_t kMostDigits = 20;  // of a 64-bit number, with its sign

// The most bytes that `write_opb` can need.
inline size_t room_for_opb(const RaggedView& literals, const int64_t* coefficients) {
  int64_t greatest = 0;
  for (size_t term = 0; term < literals.total_length(); term++) {
    greatest |= std::abs(coefficients[term]);
  }
  char digits[kMostDigits];
  const size_t of_coefficient = std::to_chars(digits, std::end(digits), greatest).ptr - digits;
  return literals.total_length() * (of_coefficient + sizeof "+ ~x2147483647") +
         literals.rows * (kMostDigits + sizeof ">=  ;");
}

// No row is empty. With `positive_literals`, c * ~x is written as c - c * x. Returns the end.
inline char* write_opb(const RaggedView& literals, const int64_t* coefficients,
                       const int64_t* degrees, bool positive_literals, char* out) {
  const auto write = [&](std::string_view text) { out = std::copy(text.begin(), text.end(), out); };
  const auto write_number = [&](auto number) {
    out = std::to_chars(out, out + kMostDigits, number).ptr;
  };
  for (size_t row = 0; row < literals.rows; row++) {
    int64_t degree = degrees[row];
    for (int64_t term = literals.starts[row]; term < literals.starts[row + 1]; term++) {
      const int literal = literals.values[term];
      int64_t coefficient = coefficients[term];
      if (literal < 0 && positive_literals) {
        degree -= coefficient;
        coefficient = -coefficient;
      }
      if (coefficient == 1) {
        write("+1 ");
      } else {
        if (coefficient >= 0) write("+");
        write_number(coefficient);
        write(" ");
      }
      if (literal < 0 && !positive_literals) write("~");
      write("x");
      write_number(unsigned(std::abs(literal)));
      write(" ");
    }
    write(">= ");
    write_number(degree);
    write(" ;\n");
  }
  return out;
}

}  // namespace fim
