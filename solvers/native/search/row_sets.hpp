// A node's matrix by row: each is the set of the columns that it has. Some columns are barred.
#pragma once
#include "cpu/bitsets.hpp"

namespace fim::FIM_INSTRUCTION_SET {

class RowSets {
 public:
  explicit RowSets(int items) : items_(items) {}

  static size_t words_of_a_row(size_t columns) {
    return (words_for(columns + 1) + kWordsAtOnce - 1) / kWordsAtOnce * kWordsAtOnce;
  }

  // So many empty rows. Place 0 is spare: it stands for every item without a column.
  void reset(size_t rows, const Column* first, const Column* end) {
    place_of_item_.resize(items_);
    for (int item : listed_) {
      place_of_item_[item] = 0;
    }
    listed_.clear();
    for (const Column* column = first; column != end; column++) {
      listed_.push_back(column->item());
      place_of_item_[column->item()] = int(listed_.size());
    }
    words_ = words_of_a_row(end - first);
    matrix_.assign(rows * words_, 0);
    barred_.resize(words_);
  }

  void add(size_t row, int item) { set_bit(matrix_.data() + row * words_, place_of_item_[item]); }

  // From here on, this bit of a word of rows stands for that row.
  void select(int bit, size_t row) { selected_[bit] = matrix_.data() + row * words_; }

  void bar_all_but(const Stack& chosen, const Column* first, const Column* end) {
    std::fill(barred_.begin(), barred_.end(), ~Word{0});
    std::for_each(chosen.begin(), chosen.end(), [this](int item) { toggle(item); });
    std::for_each(first, end, [this](const Column& column) { toggle(column.item()); });
    barred_[0] &= ~Word{1};
  }

  // Bars a column that is free, and frees one that is barred.
  void toggle(int item) {
    const unsigned place = place_of_item_[item];
    barred_[place / 64] ^= Word{1} << (place % 64);
  }

  // Whether some barred column has all these rows. Mostly the first and the last share none.
  bool has_barred_superset(Word rows) const {
    const Word* const first = selected_[__builtin_ctzll(rows)];
    const Word* const last = selected_[63 - __builtin_clzll(rows)];
    for (size_t block = 0; block < words_; block += kWordsAtOnce) {
      Lanes left = lanes(barred_.data() + block) & lanes(first + block) & lanes(last + block);
      if (is_zero(left)) continue;
      for (Word rest = rows & (rows - 1); rest; rest &= rest - 1) {
        left &= lanes(selected_[__builtin_ctzll(rest)] + block);
      }
      if (!is_zero(left)) return true;
    }
    return false;
  }

  // Whether some barred column has so many of these rows.
  bool has_barred_column_in(Word rows, int least) const {
    if (__builtin_popcountll(rows) == least) return has_barred_superset(rows);
    // Each column has a binary counter, which overflows at `least`.
    const int digits = 32 - __builtin_clz(least);
    const int start = (1 << digits) - least;
    for (size_t block = 0; block < words_; block += kWordsAtOnce) {
      Lanes counter[7], overflow = {};
      for (int digit = 0; digit < digits; digit++) {
        counter[digit] = Lanes{} - Word(start >> digit & 1);
      }
      for (Word rest = rows; rest; rest &= rest - 1) {
        Lanes carry = lanes(selected_[__builtin_ctzll(rest)] + block);
        for (int digit = 0; digit < digits; digit++) {
          counter[digit] ^= carry;
          carry &= ~counter[digit];
        }
        overflow |= carry;
      }
      if (!is_zero(overflow & lanes(barred_.data() + block))) return true;
    }
    return false;
  }

 private:
#if defined(__GNUC__)
  using Lanes = Word __attribute__((vector_size(FIM_VECTOR_BITS >= 256 ? 32 : 16)));
#else
  using Lanes = Word;
#endif
  static constexpr size_t kWordsAtOnce = sizeof(Lanes) / sizeof(Word);

  static Lanes lanes(const Word* words) {
    Lanes loaded;
    std::memcpy(&loaded, words, sizeof loaded);  // they need not be aligned
    return loaded;
  }
  static bool is_zero(Lanes lanes) {
#if FIM_VECTOR_BITS >= 256
    return _mm256_testz_si256(__m256i(lanes), __m256i(lanes));
#elif defined(__GNUC__)
    return !(lanes[0] | lanes[1]);
#else
    return !lanes;
#endif
  }

  const int items_;
  std::vector<int> place_of_item_;
  std::vector<int> listed_;  // the items that have a column
  size_t words_ = 0;
  std::vector<Word> matrix_;
  std::vector<Word> barred_;
  const Word* selected_[64];
};

}  // namespace fim::FIM_INSTRUCTION_SET
