// Questions about itemsets, answered from the data. fim2opb/data/covers.py does the same in Python.
#pragma once
#include <algorithm>
#include <limits>
#include <vector>

#include "data/item_rows.hpp"

namespace fim {

// It never changes, so any number of threads may ask.
class Covers {
 public:
  Covers(int items, const RaggedView& rows, const Support* weights, Counting counting)
      : rows(rows), weights_(weights), data_(items, rows, weights), count_(counting) {
    for (size_t row = 0; row < rows.rows; row++) {
      transactions += weight(int(row));
    }
  }

  int items() const { return int(data_.supports.size()); }
  Support weight(int row) const { return weights_ ? weights_[row] : 1; }

  // It may stop counting at any number above `limit`.
  Support support(ItemSpan itemset, Support limit = std::numeric_limits<Support>::max()) const {
    if (itemset.size() > 1) {
      if (data_.has_all_bits) return count_.support(data_, itemset, limit);
      return count_.support(data_, rarest_first(itemset), limit);
    }
    return itemset.size() ? data_.supports[itemset[0]] : transactions;
  }

  // Whether the itemset has this support or more with some further item. `tally` is scratch.
  bool extends(ItemSpan itemset, Support least, std::vector<Support>& tally) const {
    if (has_short_columns(data_) || suits_words(itemset)) {
      return count_.extends(data_, itemset, least);
    }
    tally.resize(items());  // all zeros between calls
    const std::vector<int> cover = rows_of(itemset);
    Support best = 0, unseen = 0;
    for (int row : cover)
      unseen += weight(row);
    for (int item : itemset)
      tally[item] = -transactions;
    size_t seen = 0;
    for (; seen < cover.size() && best < least && best + unseen >= least; seen++) {
      const Support amount = weight(cover[seen]);
      std::for_each(rows.begin(cover[seen]), rows.end(cover[seen]),
                    [&](int item) { best = std::max(best, tally[item] += amount); });
      unseen -= amount;
    }
    for (int item : itemset)
      tally[item] = 0;
    while (seen--) {
      std::for_each(rows.begin(cover[seen]), rows.end(cover[seen]),
                    [&](int item) { tally[item] = 0; });
    }
    return best >= least && itemset.size() < size_t(items());
  }

  // Whether the itemset has this support or more without any one of its items.
  bool reaches_without_each(ItemSpan itemset, Support least) const {
    if (!itemset.size()) return true;
    std::vector<int> others(itemset.begin() + 1, itemset.end());
    for (size_t dropped = 0;; dropped++) {
      if (support(others, least - 1) < least) return false;
      if (dropped == others.size()) return true;
      others[dropped] = itemset[dropped];
    }
  }

  // Adds each of the candidates in turn, if the itemset stays frequent with it.
  void grow(std::vector<int>& itemset, ItemSpan candidates, Support threshold) const {
    for (int item : candidates) {
      if (std::count(itemset.begin(), itemset.end(), item)) continue;
      itemset.push_back(item);
      if (support(itemset, threshold - 1) < threshold) itemset.pop_back();
    }
    std::sort(itemset.begin(), itemset.end());
  }

  // The rows that hold the itemset, rising.
  std::vector<int> rows_of(ItemSpan itemset) const {
    std::vector<int> cover;
    if (!itemset.size()) {
      cover.resize(rows.rows);
      std::iota(cover.begin(), cover.end(), 0);
      return cover;
    }
    const std::vector<int> items = rarest_first(itemset);
    const int rarest = items[0];
    const RaggedView lists = data_.places();
    for (const int* place = lists.begin(rarest); place != lists.end(rarest); place++) {
      const auto is_held = [&](int item) { return data_.holds(*place, item); };
      if (std::all_of(items.begin() + 1, items.end(), is_held)) {
        cover.push_back(data_.planes.rows[*place]);
      }
    }
    if (weights_) {  // a weighted row may have several places
      std::sort(cover.begin(), cover.end());
      cover.erase(std::unique(cover.begin(), cover.end()), cover.end());
    }
    return cover;
  }

  const RaggedView rows;
  Support transactions = 0;

 private:
  // A row is then mostly ruled out by the first item that is looked up in it.
  std::vector<int> rarest_first(ItemSpan itemset) const {
    std::vector<int> items(itemset.begin(), itemset.end());
    const RaggedView lists = data_.places();
    std::sort(items.begin(), items.end(),
              [&](int a, int b) { return lists.length(a) < lists.length(b); });
    return items;
  }

  // Whether reading every item's bits is cheaper than reading the rows of the rarest item.
  bool suits_words(ItemSpan itemset) const {
    if (!data_.has_all_bits || !itemset.size()) return false;
    const double row_length = double(rows.total_length()) / rows.rows;
    return double(items()) * data_.words <=
           data_.places().length(rarest_first(itemset)[0]) * row_length;
  }

  const Support* const weights_;
  const ItemRows data_;
  const Counting count_;
};

}  // namespace fim
