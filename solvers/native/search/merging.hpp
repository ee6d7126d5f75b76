// Merges the rows of a node that have become equal, into one row with their weight.
//
// On tall, dense data a node's rows differ in ever fewer columns, so thousands become a handful.
// Columns before `first_exact` need not agree: a merged row keeps those that all its rows have.
// That is enough for a witness that only matters where it covers a whole node.
#pragma once
#include "cpu/bitsets.hpp"

namespace fim::FIM_INSTRUCTION_SET {

// Bit c of word r changes places with bit r of word c.
inline void transpose(Word (&block)[64]) {
  Word mask = 0x00000000FFFFFFFF;
#pragma GCC unroll 6
  for (int half = 32; half; half /= 2, mask ^= mask << half) {
    for (int first = 0; first < 64; first += 2 * half) {
      for (int row = first; row < first + half; row++) {
        const Word swapped = (block[row] >> half ^ block[row + half]) & mask;
        block[row] ^= swapped << half;
        block[row + half] ^= swapped;
      }
    }
  }
}

class RowMerger {
 public:
  static constexpr int kBlocks = 2;
  static constexpr size_t kMostColumns = 64 * kBlocks;

  // Returns the number of words that a column of the merged rows takes.
  template <class Layout>
  int merge(const Column* columns, size_t count, size_t first_exact, const Word* cover,
            const Layout& layout) {
    count_ = count;
    Word exact[kBlocks] = {};
    for (size_t column = first_exact; column < count; column++) {
      set_bit(exact, column);
    }
    clear(AnyLength{layout.words}.count_both(cover, cover));
    Word blocks[kBlocks][64] = {};
    for (int word = 0; word < layout.words; word++) {
      if (!cover[word]) continue;
      for (int block = 0; block < words_for(count); block++) {
        for (size_t bit = 0, column = 64 * block; bit < 64; bit++, column++) {
          blocks[block][bit] = column < count ? columns[column].bits[word] : 0;
        }
        transpose(blocks[block]);
      }
      const Support weight = layout.count_word(word, 1);
      for (Word rest = cover[word]; rest; rest &= rest - 1) {
        const int bit = __builtin_ctzll(rest);
        add({{blocks[0][bit], blocks[1][bit]}, weight}, exact);
      }
    }
    return sort_into_planes();
  }

  // `matrix` gets the cover and then the columns, each of `words` words.
  void write(Word* matrix, Word* shifts, size_t words) const {
    size_t word = 0;
    for (int plane = 0; plane < kPlanes; plane++) {
      const std::vector<int>& members = planes_[plane];
      for (size_t first = 0; first < members.size(); first += 64, word++) {
        const size_t rows = std::min<size_t>(64, members.size() - first);
        shifts[word] = plane;
        set_first_bits(matrix + word, rows);
        for (int number = 0; number < words_for(count_); number++) {
          Word block[64] = {};
          for (size_t bit = 0; bit < rows; bit++) {
            block[bit] = rows_[members[first + bit]].bits[number];
          }
          transpose(block);
          for (size_t bit = 0, column = 64 * number; bit < 64 && column < count_; bit++, column++) {
            matrix[(column + 1) * words + word] = block[bit];
          }
        }
      }
    }
  }

 private:
  static constexpr int kPlanes = 63;
  static constexpr int kFree = -1;

  struct Row {
    Word bits[kBlocks];
    Support weight;
  };

  void clear(size_t most_rows) {
    table_bits_ = 65 - __builtin_clzll(most_rows | 1);  // at most half full
    table_.assign(size_t{1} << table_bits_, kFree);
    rows_.clear();
  }

  void add(const Row& row, const Word* exact) {
    constexpr Word kOdd = 0x9E3779B97F4A7C15;
    const Word mixed = (row.bits[0] & exact[0]) * kOdd + (row.bits[1] & exact[1]);
    size_t at = (mixed ^ mixed >> 32) * kOdd >> (64 - table_bits_);
    for (; table_[at] != kFree; at = (at + 1) & (table_.size() - 1)) {
      Row& known = rows_[table_[at]];
      if (((known.bits[0] ^ row.bits[0]) & exact[0]) | ((known.bits[1] ^ row.bits[1]) & exact[1])) {
        continue;
      }
      known = {{known.bits[0] & row.bits[0], known.bits[1] & row.bits[1]},
               known.weight + row.weight};
      return;
    }
    table_[at] = int(rows_.size());
    rows_.push_back(row);
  }

  int sort_into_planes() {
    for (std::vector<int>& members : planes_) {
      members.clear();
    }
    for (size_t row = 0; row < rows_.size(); row++) {
      for (Word digits = rows_[row].weight; digits; digits &= digits - 1) {
        planes_[__builtin_ctzll(digits)].push_back(int(row));
      }
    }
    int words = 0;
    for (const std::vector<int>& members : planes_) {
      words += words_for(members.size());
    }
    return words;
  }

  size_t count_ = 0;
  int table_bits_ = 0;
  std::vector<int> table_;
  std::vector<Row> rows_;
  std::vector<int> planes_[kPlanes];  // the rows whose weight has that binary digit
};

}  // namespace fim::FIM_INSTRUCTION_SET
