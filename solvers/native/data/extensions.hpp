// Which further items some rows share. It looks at the whole data, so a node that asks here needs
// no witnesses.
#pragma once
#include <algorithm>
#include <utility>
#include <vector>

#include "data/arena.hpp"
#include "data/columns.hpp"

namespace fim {

// `row_at(k)` gives the k-th of `count` rows, which all hold the itemset.
class Extensions {
 public:
  explicit Extensions(const Database& data) : data_(data) {}

  // Whether an item that the itemset lacks, and that `counts`, is in all the rows.
  template <class RowAt, class Counts>
  bool has_perfect(const Stack& itemset, int count, RowAt row_at, Counts counts) {
    // The two ends, since neighbouring rows tend to be alike.
    const size_t shared = list_shared(row_at(0), row_at(count - 1), itemset);
    for (const int* item = shared_.data(); item != shared_.data() + shared; item++) {
      if (!counts(*item)) continue;
      int place = 1;
      while (place < count - 1 && data_.holds(row_at(place), *item)) {
        place++;
      }
      work_ += 8 * place;
      if (place >= count - 1) return true;
    }
    return false;
  }

  // Whether the itemset keeps this support with some further item.
  template <class RowAt>
  bool has_frequent(const Stack& itemset, int count, RowAt row_at, Support support) {
    supports_.resize(data_.items);
    Support* const supports = supports_.data();
    for (int item : itemset) {
      supports[item] = -data_.transactions;
    }
    Support unseen = 0;
    for (int place = 0; data_.weights && place < count; place++) {
      unseen += data_.weights[row_at(place)];
    }
    if (!data_.weights) unseen = count;
    Support best = 0;
    int seen = 0;
    for (; best < support && best + unseen >= support; seen++) {  // mostly a few rows tell
      const int row = row_at(seen);
      const Support weight = data_.weight(row);
      std::for_each(data_.rows.begin(row), data_.rows.end(row),
                    [&](int item) { best = std::max(best, supports[item] += weight); });
      unseen -= weight;
    }
    for (int item : itemset) {
      supports[item] = 0;
    }
    while (seen--) {
      const int row = row_at(seen);
      std::for_each(data_.rows.begin(row), data_.rows.end(row),
                    [&](int item) { supports[item] = 0; });
      work_ += 2 * data_.rows.length(row);
    }
    return best >= support;
  }

  // The work done since the last call, for the search's budget.
  uint64_t take_work() { return std::exchange(work_, 0); }

 private:
  // Puts into shared_ the items of both rows that the itemset lacks. Returns how many.
  size_t list_shared(int first, int second, const Stack& itemset) {
    if (marks_.empty() || ++mark_ == 0) {
      marks_.assign(data_.items, 0);
      shared_.resize(data_.longest_row + 1);
      mark_ = 1;
    }
    uint16_t* const marks = marks_.data();
    const uint16_t mark = mark_;
    const RaggedView rows = data_.rows;
    std::for_each(rows.begin(first), rows.end(first), [=](int item) { marks[item] = mark; });
    std::for_each(itemset.begin(), itemset.end(), [=](int item) { marks[item] = 0; });
    int* end = shared_.data();
    std::for_each(rows.begin(second), rows.end(second), [&](int item) {
      *end = item;
      end += marks[item] == mark;
    });
    work_ += 20 + rows.length(first) + rows.length(second);
    return end - shared_.data();
  }

  const Database& data_;
  std::vector<uint16_t> marks_;  // by item; older marks than mark_ mean nothing
  uint16_t mark_ = 0;
  std::vector<int> shared_;
  std::vector<Support> supports_;  // by item; all zero between uses
  uint64_t work_ = 0;
};

}  // namespace fim
