// The data by item: as a bit matrix where it is dense, and as row lists where it is sparse.
#pragma once
#include <algorithm>
#include <cstdint>
#include <vector>

#include "data/ragged.hpp"

namespace fim {

using Word = uint64_t;
using Support = int64_t;

inline int words_for(int64_t bits) { return int((bits + 63) / 64); }

inline void set_bit(Word* bits, size_t place) { bits[place / 64] |= Word{1} << (place % 64); }

inline void set_first_bits(Word* bits, int64_t count) {
  std::fill(bits, bits + count / 64, ~Word{0});
  if (count % 64) bits[count / 64] = (Word{1} << (count % 64)) - 1;
}

// An item at one node of the search: its support there, and the rows that hold it.
// Nodes copy and sort these all the time, so one takes just two words.
class Column {
 public:
  static constexpr int kItemBits = 24;

  Column() = default;
  Column(int item, Support support, const Word* bits = nullptr)
      : bits(bits), rarity_(uint64_t(support) << kItemBits | item) {}

  int item() const { return int(rarity_ & ((1 << kItemBits) - 1)); }
  Support support() const { return Support(rarity_ >> kItemBits); }
  int row_count() const { return rows[-1]; }
  bool is_rarer_than(const Column& other) const { return rarity_ < other.rarity_; }

  union {
    const Word* bits;  // in a bit matrix; may have bits outside the node's cover
    const int* rows;   // in row lists, after their number
    Word word;         // in a node of few rows: the bits themselves, within the cover
  };

 private:
  uint64_t rarity_;  // the support, and then the item
};

inline bool is_rarer(const Column& a, const Column& b) { return a.is_rarer_than(b); }

// Whether one branch is cheaper on a bit matrix (every word is read) than on row lists
// (only the rows of one average column are read, but each entry costs several words).
inline bool suits_bit_matrix(size_t columns, size_t rows, size_t entries) {
  const double words = double(columns) * words_for(rows);
  return words <= 4096 || words <= 8.0 * (double(entries) / columns) * (double(entries) / rows);
}

// Where weighted rows go in a bit matrix. Plane p holds the rows whose weight has the binary
// digit 2^p, in whole words, so a support is still a sum of population counts.
struct BitPlanes {
  static constexpr int kPadding = -1;
  std::vector<int> rows;     // for each bit, its row
  std::vector<Word> shifts;  // for each word, its plane; empty if every bit weighs one

  // `weight_of(k)` is the weight of the k-th row.
  template <class WeightOf>
  BitPlanes(int row_count, WeightOf weight_of) {
    Support total = 0;
    Support digits = 0;
    for (int row = 0; row < row_count; row++) {
      total += weight_of(row);
      digits |= weight_of(row);
    }
    for (int plane = 0; digits >> plane; plane++) {
      if (!(digits >> plane & 1)) continue;
      for (int row = 0; row < row_count; row++) {
        if (weight_of(row) >> plane & 1) rows.push_back(row);
      }
      shifts.resize(words_for(rows.size()), plane);
      rows.resize(64 * shifts.size(), kPadding);
    }
    if (total > Support(rows.size())) return;
    // Repeating each row takes no more room.
    shifts.clear();
    rows.clear();
    for (int row = 0; row < row_count; row++) {
      rows.insert(rows.end(), weight_of(row), row);
    }
  }
};

// A run of a column's words, whose bits weigh 2^shift each.
struct Plane {
  int first;
  int words;
  int shift;

  int end() const { return first + words; }
};

// `shifts` are those of BitPlanes.
inline std::vector<Plane> planes_of(const std::vector<Word>& shifts, int words) {
  if (shifts.empty()) return {{0, words, 0}};
  std::vector<Plane> planes;
  for (int word = 0; word < words; word++) {
    if (!word || shifts[word] != shifts[word - 1]) planes.push_back({word, 0, int(shifts[word])});
    planes.back().words++;
  }
  return planes;
}

// Never changes once built, so all threads share one.
class Database {
 public:
  // Items rise within each row. `weights` is null if every row is one transaction.
  // `asks_for_cells` makes `holds` quick for the commoner items of sparse data.
  Database(int items, const RaggedView& rows, const Support* weights, Support threshold,
           bool needs_bit_matrix, bool asks_for_cells = false)
      : items(items), rows(rows), weights(weights) {
    const size_t entries = count_supports(threshold);
    is_dense = needs_bit_matrix || suits_bit_matrix(columns.size(), rows.rows, entries);
    if (is_dense) {
      build_bit_matrix();
    } else {
      build_row_lists(entries);
      if (asks_for_cells) build_bits_of_common_items(entries);
    }
    column_of_item_.resize(items);
    for (const Column& column : columns) {
      column_of_item_[column.item()] = &column;
    }
  }

  Support weight(int row) const { return weights ? weights[row] : 1; }
  bool holds(int row, int item) const {
    if (!bits_of_item_.empty() && bits_of_item_[item]) {
      return bits_of_item_[item][row / 64] >> (row % 64) & 1;
    }
    return std::binary_search(rows.begin(row), rows.end(row), item);
  }
  const Column& column(int frequent_item) const { return *column_of_item_[frequent_item]; }

  const int items;
  const RaggedView rows;
  const Support* const weights;
  Support transactions = 0;
  size_t longest_row = 0;
  bool is_dense;
  std::vector<Column> columns;     // the frequent items, rarest first
  std::vector<Column> infrequent;  // without their rows

  // Of the bit matrix:
  std::vector<Word> every_row;
  std::vector<Word> shifts;  // as in BitPlanes

 private:
  // Returns how often the frequent items occur in the rows.
  size_t count_supports(Support threshold) {
    counts_in_parts_ = count_in_parts(rows, items);
    row_counts_ = add_up(counts_in_parts_);
    std::vector<Support> supports = weights ? std::vector<Support>(items) : row_counts_;
    for (size_t row = 0; row < rows.rows; row++) {
      transactions += weight(row);
      longest_row = std::max(longest_row, rows.length(row));
      for (const int* item = rows.begin(row); weights && item != rows.end(row); item++) {
        supports[*item] += weights[row];
      }
    }
    size_t entries = 0;
    for (int item = 0; item < items; item++) {
      const Column column(item, supports[item]);
      if (column.support() >= threshold) {
        columns.push_back(column);
        entries += row_counts_[item];
      } else {
        infrequent.push_back(column);
      }
    }
    std::sort(columns.begin(), columns.end(), is_rarer);
    return entries;
  }

  void build_bit_matrix() {
    const BitPlanes planes(int(rows.rows), [this](int row) { return weight(row); });
    const size_t words = words_for(planes.rows.size());
    shifts = planes.shifts;
    every_row.resize(words);
    matrix_.resize((columns.size() + 1) * words);
    std::vector<Word*> bits_of_item(items, matrix_.data());  // infrequent items share a spare
    Word* next = matrix_.data();
    for (Column& column : columns) {
      next += words;
      column.bits = bits_of_item[column.item()] = next;
    }
    for (size_t place = 0; place < planes.rows.size(); place++) {
      const int row = planes.rows[place];
      if (row == BitPlanes::kPadding) continue;
      set_bit(every_row.data(), place);
      for (const int* item = rows.begin(row); item != rows.end(row); item++) {
        set_bit(bits_of_item[*item], place);
      }
    }
  }

  void build_row_lists(size_t entries) {
    row_lists_ = large_vector<int>(entries + columns.size());
    const size_t parts = counts_in_parts_.size();
    std::vector<std::vector<int*>> list_ends(parts, std::vector<int*>(items));
    int* next = row_lists_.data();
    for (Column& column : columns) {
      *next++ = int(row_counts_[column.item()]);
      column.rows = next;
      for (size_t part = 0; part < parts; part++) {
        list_ends[part][column.item()] = next;
        next += counts_in_parts_[part][column.item()];
      }
    }
    in_parallel(parts, [&](size_t part) {
      int** const list_end = list_ends[part].data();
      const size_t end = rows.first_of(part + 1, parts);
      for (size_t row = rows.first_of(part, parts); row < end; row++) {
        std::for_each(rows.begin(row), rows.end(row), [&](int item) {
          if (list_end[item]) *list_end[item]++ = int(row);
        });
      }
    });
  }

  // As many as fit in a few times the memory of the rows.
  void build_bits_of_common_items(size_t entries) {
    const size_t words = words_for(rows.rows);
    const size_t count = std::min(columns.size(), std::max<size_t>(entries, 1 << 22) / words);
    matrix_.resize(count * words);
    bits_of_item_.resize(items);
    for (size_t place = 0; place < count; place++) {
      const Column& column = columns.rbegin()[place];
      Word* const bits = matrix_.data() + place * words;
      std::for_each(column.rows, column.rows + column.row_count(),
                    [=](int row) { set_bit(bits, row); });
      bits_of_item_[column.item()] = bits;
    }
  }

  std::vector<std::vector<int>> counts_in_parts_;
  std::vector<int64_t> row_counts_;
  std::vector<const Word*> bits_of_item_;
  std::vector<Word> matrix_;
  std::vector<int> row_lists_;
  std::vector<const Column*> column_of_item_;
};

}  // namespace fim
