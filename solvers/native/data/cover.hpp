// The rows that hold an itemset, in the whole data. Nodes drop items and merge rows, so what they
// no longer know is asked here.
#pragma once
#include <algorithm>
#include <utility>
#include <vector>

#include "data/arena.hpp"
#include "data/columns.hpp"

namespace fim {

class Cover {
 public:
  // `holders` has the rows of each item.
  Cover(const Database& data, const Ragged& holders) : data_(data), holders_(holders) {}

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

  // Whether an item that the itemset lacks, and that `counts`, is in all its rows.
  template <class Counts>
  bool has_perfect_extension(const Stack& itemset, Counts counts) {
    const std::vector<int>& rows = of(itemset);
    work_ += data_.rows.length(rows[0]) * itemset.size();
    return std::any_of(data_.rows.begin(rows[0]), data_.rows.end(rows[0]), [&](int item) {
      if (std::count(items_.begin(), items_.end(), item) || !counts(item)) return false;
      // From the far end, since neighbouring rows tend to be alike.
      return std::all_of(rows.rbegin(), rows.rend(), [&](int row) {
        work_ += kWorkPerLookUp;
        return data_.holds(row, item);
      });
    });
  }

  // Whether the itemset keeps this support with some further item.
  bool has_extension(const Stack& itemset, Support support) {
    const std::vector<int>& rows = of(itemset);
    supports_.resize(data_.items);
    for (int item : items_) {
      supports_[item] = -data_.transactions;
    }
    auto row = rows.begin();
    bool is_found = false;
    for (; row != rows.end() && !is_found; row++) {
      for (const int* item = data_.rows.begin(*row); item != data_.rows.end(*row); item++) {
        is_found |= (supports_[*item] += data_.weight(*row)) >= support;
      }
    }
    std::for_each(rows.begin(), row, [this](int seen) {
      work_ += 2 * data_.rows.length(seen);
      for (const int* item = data_.rows.begin(seen); item != data_.rows.end(seen); item++) {
        supports_[*item] = 0;
      }
    });
    return is_found;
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

  const Database& data_;
  const Ragged& holders_;
  std::vector<int> items_;
  std::vector<std::vector<int>> rows_;  // the k-th has the cover of the first k + 1 items
  std::vector<Support> supports_;       // by item; all zero between uses
  uint64_t work_ = 0;
};

}  // namespace fim
