// Rows of unequal length in two arrays (CSR), as in fim2opb/data/ragged.py.
#pragma once
#include <algorithm>
#include <cstdint>
#include <functional>
#include <numeric>
#include <vector>

namespace fim {

// Rows that belong to someone else.
struct RaggedView {
  const int64_t* starts;
  const int* values;
  size_t rows;

  const int* begin(size_t row) const { return values + starts[row]; }
  const int* end(size_t row) const { return values + starts[row + 1]; }
  size_t length(size_t row) const { return starts[row + 1] - starts[row]; }
  size_t total_length() const { return starts[rows]; }
};

struct Ragged {
  std::vector<int64_t> starts{0};
  std::vector<int> values;

  void close_row() { starts.push_back(values.size()); }
};

struct Itemsets {
  Ragged rows;
  std::vector<int64_t> supports;
};

// Maps every value, drops those that map below zero, and leaves each row rising without repeats.
inline Ragged renumber(const RaggedView& rows, const int* mapping) {
  Ragged mapped;
  mapped.starts.reserve(rows.rows + 1);
  mapped.values.resize(rows.total_length() + 1);
  int* end = mapped.values.data();
  for (size_t row = 0; row < rows.rows; row++) {
    int* const first = end;
    for (const int* value = rows.begin(row); value != rows.end(row); value++) {
      *end = mapping[*value];
      end += *end >= 0;
    }
    const bool is_rising = std::adjacent_find(first, end, std::greater_equal<int>()) == end;
    if (!is_rising) {
      std::sort(first, end);
      end = std::unique(first, end);
    }
    mapped.starts.push_back(end - mapped.values.data());
  }
  mapped.values.resize(mapped.starts.back());
  return mapped;
}

// For each of `count` values, the rows that hold it, rising.
inline Ragged transpose(const RaggedView& rows, size_t count) {
  Ragged columns{std::vector<int64_t>(count + 1), std::vector<int>(rows.total_length())};
  for (size_t entry = 0; entry < rows.total_length(); entry++) {
    columns.starts[rows.values[entry] + 1]++;
  }
  std::partial_sum(columns.starts.begin(), columns.starts.end(), columns.starts.begin());
  std::vector<int64_t> ends(columns.starts);
  for (size_t row = 0; row < rows.rows; row++) {
    for (const int* value = rows.begin(row); value != rows.end(row); value++) {
      columns.values[ends[*value]++] = int(row);
    }
  }
  return columns;
}

}  // namespace fim
