// Linear constraints as lines of OPB. fim2opb/formats/opb.py does the same in Python.
#pragma once
#include <charconv>
#include <cstdlib>
#include <string>

#include "data/ragged.hpp"

namespace fim {

inline void append_integer(std::string& text, int64_t value) {
  char digits[24];
  text.append(digits, std::to_chars(digits, digits + sizeof digits, value).ptr - digits);
}

// No row is empty. With `positive_literals`, c * ~x is written as c - c * x.
inline std::string opb_lines(const RaggedView& literals, const int64_t* coefficients,
                             const int64_t* degrees, bool positive_literals) {
  std::string text;
  text.reserve(10 * (literals.total_length() + literals.rows));
  for (size_t row = 0; row < literals.rows; row++) {
    int64_t degree = degrees[row];
    for (int64_t term = literals.starts[row]; term < literals.starts[row + 1]; term++) {
      const int literal = literals.values[term];
      int64_t coefficient = coefficients[term];
      if (literal < 0 && positive_literals) {
        degree -= coefficient;
        coefficient = -coefficient;
      }
      if (coefficient >= 0) text += '+';
      append_integer(text, coefficient);
      text += literal < 0 && !positive_literals ? " ~x" : " x";
      append_integer(text, std::abs(literal));
      text += ' ';
    }
    text += ">= ";
    append_integer(text, degree);
    text += " ;\n";
  }
  return text;
}

}  // namespace fim
