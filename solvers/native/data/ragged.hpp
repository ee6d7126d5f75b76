// Rows of unequal length in two arrays (CSR), as in fim2opb/data/ragged.py.
#pragma once
#if defined(__linux__)
#include <sys/mman.h>
#endif

#include <algorithm>
#include <cstdint>
#include <functional>
#include <numeric>
#include <vector>

#include "data/parallel.hpp"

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
  // Where one of so many about equal parts begins.
  size_t first_of(size_t part, size_t parts) const { return rows * part / parts; }
};

// Zeros. A search jumps about in them, which is far quicker within large pages.
template <class T>
std::vector<T> large_vector(size_t size) {
  std::vector<T> made;
  made.reserve(size);
#ifdef MADV_HUGEPAGE
  constexpr uintptr_t kLargePage = 2 << 20;
  const uintptr_t first = (uintptr_t(made.data()) + kLargePage - 1) / kLargePage * kLargePage;
  const uintptr_t end = uintptr_t(made.data() + size) / kLargePage * kLargePage;
  if (first < end) madvise(reinterpret_cast<void*>(first), end - first, MADV_HUGEPAGE);
#endif
  made.resize(size);
  return made;
}

struct Ragged {
  std::vector<int64_t> starts{0};
  std::vector<int> values;

  void close_row() { starts.push_back(values.size()); }
  void add_row(const std::vector<int>& row) {
    values.insert(values.end(), row.begin(), row.end());
    close_row();
  }
};

struct Itemsets {
  Ragged rows;
  std::vector<int64_t> supports;
};

// Each value goes to the place that the smaller ones leave it, which takes no branch.
inline bool sort_few_distinct(int* first, int count) {
  constexpr int kLanes = 16;
  if (count > kLanes) return false;
  int values[kLanes], smaller[kLanes] = {};
  for (int lane = 0; lane < kLanes; lane++) {
    values[lane] = first[std::min(lane, count - 1)];
  }
  for (int other = 0; other < count; other++) {
    for (int lane = 0; lane < kLanes; lane++) {
      smaller[lane] += first[other] < values[lane];
    }
  }
  if (2 * std::accumulate(smaller, smaller + count, 0) != count * (count - 1)) return false;
  for (int lane = 0; lane < count; lane++) {
    first[smaller[lane]] = values[lane];
  }
  return true;
}

// Returns the new end. Where the values lie close, a pass through the bitset `seen` beats a sort.
inline int* sort_without_repeats(int* first, int* end, std::vector<uint64_t>& seen) {
  const size_t words = size_t(*std::max_element(first, end)) / 64 + 1;
  if (words > size_t(end - first)) {
    if (sort_few_distinct(first, int(end - first))) return end;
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
  Ragged mapped{large_vector<int64_t>(rows.rows + 1), large_vector<int>(rows.total_length())};
  int* const values = mapped.values.data();
  const size_t parts = parts_for(rows.total_length());
  // Each part stays where it was, and the gaps between them are closed afterwards.
  in_parallel(parts, [&](size_t part) {
    const size_t first_row = rows.first_of(part, parts), end_row = rows.first_of(part + 1, parts);
    int* end = values + rows.starts[first_row];
    std::vector<uint64_t> seen;
    for (size_t row = first_row; row < end_row; row++) {
      int* const first = end;
      int last = -1, falls = 0;
      std::for_each(rows.begin(row), rows.end(row), [&](int value) {
        const int number = *end = mapping[value];
        end += number >= 0;
        falls += unsigned(number) < unsigned(last + 1);
        last = std::max(last, number);
      });
      if (falls) end = sort_without_repeats(first, end, seen);
      mapped.starts[row + 1] = end - values;
    }
  });
  for (size_t part = 1; part < parts; part++) {
    const size_t first_row = rows.first_of(part, parts), end_row = rows.first_of(part + 1, parts);
    const int64_t from = rows.starts[first_row], gap = from - mapped.starts[first_row];
    if (!gap || first_row == end_row) continue;
    std::copy(values + from, values + mapped.starts[end_row], values + from - gap);
    for (size_t row = first_row; row < end_row; row++) {
      mapped.starts[row + 1] -= gap;
    }
  }
  mapped.values.resize(mapped.starts.back());
  return mapped;
}

// For each part of the rows, how often it has each of `count` values.
inline std::vector<std::vector<int>> count_in_parts(const RaggedView& rows, size_t count) {
  std::vector<std::vector<int>> counts(parts_for(rows.total_length()));
  in_parallel(counts.size(), [&](size_t part) {
    counts[part].resize(count);
    int* const own = counts[part].data();
    std::for_each(rows.begin(rows.first_of(part, counts.size())),
                  rows.begin(rows.first_of(part + 1, counts.size())),
                  [=](int value) { own[value]++; });
  });
  return counts;
}

inline std::vector<int64_t> add_up(const std::vector<std::vector<int>>& counts) {
  std::vector<int64_t> sums(counts[0].size());
  for (const std::vector<int>& own : counts) {
    std::transform(sums.begin(), sums.end(), own.begin(), sums.begin(), std::plus<int64_t>());
  }
  return sums;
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
