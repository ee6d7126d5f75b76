// The rows that hold an itemset, in the whole data. Nodes drop items and merge rows, so what they
// no longer know is asked here.
#pragma once
#include <algorithm>
#include <utility>
#include <vector>

#include "data/arena.hpp"
#include "data/ragged.hpp"

namespace fim {

class Cover {
 public:
  // `holders` has the rows of each item.
  explicit Cover(const Ragged& holders) : holders_(holders) {}

  // The itemset is not empty. The work on the items that it shares with the last one is kept.
  const std::vector<int>& of(const Stack& itemset) {
    const auto ends = std::mismatch(items_.begin(), items_.end(), itemset.begin(), itemset.end());
    items_.erase(ends.first, items_.end());
    rows_.resize(std::max(rows_.size(), itemset.size()));
    for (const int* item = ends.second; item != itemset.end(); item++) {
      narrow(*item);
    }
    return rows_[itemset.size() - 1];
  }

  // The work done since the last call, for the search's budget.
  uint64_t take_work() { return std::exchange(work_, 0); }

 private:
  static constexpr uint64_t kWorkPerLookUp = 8;

  // Of the item's rows and the cover so far, the shorter list is searched in the other.
  void narrow(int item) {
    const int* const first = holders_.values.data() + holders_.starts[item];
    const int* const end = holders_.values.data() + holders_.starts[item + 1];
    std::vector<int>& rows = rows_[items_.size()];
    rows.clear();
    if (items_.empty()) {
      rows.assign(first, end);
    } else {
      const std::vector<int>& wider = rows_[items_.size() - 1];
      if (wider.size() < size_t(end - first)) {
        intersect(wider.data(), wider.data() + wider.size(), first, end, rows);
      } else {
        intersect(first, end, wider.data(), wider.data() + wider.size(), rows);
      }
    }
    items_.push_back(item);
  }

  void intersect(const int* few, const int* few_end, const int* many, const int* many_end,
                 std::vector<int>& both) {
    const bool is_far_longer = many_end - many > 16 * (few_end - few);
    work_ += kWorkPerLookUp * (few_end - few);
    for (; few != few_end; few++) {
      if (is_far_longer) many = std::lower_bound(many, many_end, *few);
      while (many != many_end && *many < *few) {
        many++;
      }
      if (many != many_end && *many == *few) both.push_back(*few);
    }
  }

  const Ragged& holders_;
  std::vector<int> items_;
  std::vector<std::vector<int>> rows_;  // the k-th has the cover of the first k + 1 items
  uint64_t work_ = 0;
};

}  // namespace fim
