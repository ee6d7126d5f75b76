// The positive and the negative transactions, by item.
#pragma once
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "data/item_rows.hpp"

namespace fim {

struct ClassCounts {
  Support positives;
  Support negatives;

  Support support() const { return positives + negatives; }
  bool operator==(const ClassCounts& other) const {
    return positives == other.positives && negatives == other.negatives;
  }
};

// All threads share one.
class Classes {
 public:
  Classes(int items, const RaggedView& rows, const Support* weights, const bool* is_positive,
          const Counting& counting)
      : positive_(items, rows, weights_in(true, rows, weights, is_positive).data()),
        negative_(items, rows, weights_in(false, rows, weights, is_positive).data()),
        counting_(counting),
        columns_(items) {
    for (const ItemRows* part : {&positive_, &negative_}) {
      for (size_t place = 0; place < part->planes.rows.size(); place++) {
        if (place % 64 == 0) {
          every_row.push_back(0);
          shifts.push_back(part->shift(int(place / 64)));
        }
        if (part->planes.rows[place] == BitPlanes::kPadding) continue;
        set_bit(&every_row.back(), place % 64);
        (part == &positive_ ? totals.positives : totals.negatives) += Support{1} << shifts.back();
      }
    }
    is_weighted = !positive_.planes.shifts.empty() || !negative_.planes.shifts.empty();
  }

  ClassCounts of_item(int item) const {
    return {positive_.supports[item], negative_.supports[item]};
  }
  Support positives(ItemSpan items) const { return count(positive_, items, totals.positives); }
  Support negatives(ItemSpan items) const { return count(negative_, items, totals.negatives); }

  // A column has the positive rows in its first words, and then the negative ones.
  int positive_words() const { return positive_.words; }
  int words() const { return positive_.words + negative_.words; }
  int row_at(int word, int bit) const {
    if (word < positive_.words) return positive_.planes.rows[64 * word + bit];
    return negative_.planes.rows[64 * (word - positive_.words) + bit];
  }

  // Made when first asked for, since most items of sparse data are too rare ever to be.
  const Word* column(int item) const {
    LazyColumn& column = columns_[item];
    std::call_once(column.is_made, [&] {
      column.bits.resize(words());
      positive_.write_bits(item, column.bits.data());
      negative_.write_bits(item, column.bits.data() + positive_.words);
    });
    return column.bits.data();
  }

  ClassCounts totals{0, 0};
  std::vector<Word> every_row;
  std::vector<Word> shifts;  // as in BitPlanes, but never empty
  bool is_weighted;

 private:
  // The other class's rows weigh nothing.
  static std::vector<Support> weights_in(bool positive, const RaggedView& rows,
                                         const Support* weights, const bool* is_positive) {
    std::vector<Support> own(rows.rows + 1);
    for (size_t row = 0; row < rows.rows; row++) {
      if (is_positive[row] == positive) own[row] = weights ? weights[row] : 1;
    }
    return own;
  }

  Support count(const ItemRows& part, ItemSpan items, Support total) const {
    if (items.size() < 2) return items.size() ? part.supports[items[0]] : total;
    return counting_.support(part, items, total);
  }

  const ItemRows positive_;
  const ItemRows negative_;
  const Counting counting_;
  mutable std::vector<LazyColumn> columns_;
};

}  // namespace fim
