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

// Returns the new end. Where the values lie close, a pass through the bitset `seen` beats a sort.
inline int* sort_without_repeats(int* first, int* end, std::vector<uint64_t>& seen) {
  const size_t words = size_t(*std::max_element(first, end)) / 64 + 1;
  if (words > size_t(end - first)) {
    std::sort(first, end);
    return std::unique(first, end);
  }
  seen.assign(words, 0);
  for (const int* value = first; value != end; value++) {
    seen[*value / 64] |= uint64_t{1} << (*value % 64);
  }
  for (size_t word = 0; word < words; word++) {
    for (uint64_t rest = seen[word]; rest; rest &= rest - 1) {
      *first++ = int(64 * word) + __builtin_ctzll(rest);
    }
  }
  return first;
}

// Maps every value, drops those that map below zero, and leaves each row rising without repeats.
inline Ragged renumber(const RaggedView& rows, const int* mapping) {
  Ragged mapped;
  mapped.starts.reserve(rows.rows + 1);
  mapped.values.resize(rows.total_length() + 1);
  int* end = mapped.values.data();
  std::vector<uint64_t> seen;
  for (size_t row = 0; row < rows.rows; row++) {
    int* const first = end;
    for (const int* value = rows.begin(row); value != rows.end(row); value++) {
      *end = mapping[*value];
      end += *end >= 0;
    }
    const bool is_rising = std::adjacent_find(first, end, std::greater_equal<int>()) == end;
    if (!is_rising) end = sort_without_repeats(first, end, seen);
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
