// What each item of each row is worth, laid out for the search by utility.
#pragma once
#include <algorithm>
#include <numeric>
#include <tuple>
#include <vector>

#include "data/arena.hpp"
#include "data/columns.hpp"

namespace fim {

using Utility = int64_t;  // a row's weight is already multiplied in

inline Utility gain(Utility utility) { return std::max<Utility>(utility, 0); }
inline Utility loss(Utility utility) { return std::min<Utility>(utility, 0); }

// Never changes once built, so all threads share one.
class Utilities {
 public:
  // `given` runs parallel to the rows' items.
  Utilities(const Database& data, const Utility* given)
      : holders(transpose(data.rows, data.items)), rows_(data.rows), given_(given) {
    rank_items(data.items);
    lay_out_by_rank();
  }

  // Of an itemset, whose cover is `rows`.
  Utility of(const Stack& itemset, const std::vector<int>& rows) const {
    Utility total = 0;
    for (int row : rows) {
      for (int item : itemset) {
        total += given_[std::lower_bound(rows_.begin(row), rows_.end(row), item) - rows_.values];
      }
    }
    return total;
  }

  const Ragged holders;  // the rows of each item
  Utility gains = 0;     // no itemset has more than this
  Utility losses = 0;    // or less than this
  std::vector<int> item_of_rank;
  // The rows again, at the same places, but with rising ranks for items.
  std::vector<int> ranks;
  std::vector<Utility> values;

 private:
  // A branch holds the items after its own. Those whose rows are worth least go first, since they
  // keep the most candidates, and those that only lose go last.
  void rank_items(int items) {
    std::vector<Utility> worth_of_rows(items);
    std::vector<bool> only_loses(items, true);
    for (size_t row = 0; row < rows_.rows; row++) {
      Utility worth = 0;
      for (int64_t place = rows_.starts[row]; place < rows_.starts[row + 1]; place++) {
        worth += gain(given_[place]);
        losses += loss(given_[place]);
        if (given_[place] > 0) only_loses[rows_.values[place]] = false;
      }
      gains += worth;
      for (const int* item = rows_.begin(row); item != rows_.end(row); item++) {
        worth_of_rows[*item] += worth;
      }
    }
    item_of_rank.resize(items);
    std::iota(item_of_rank.begin(), item_of_rank.end(), 0);
    const auto key = [&](int item) {
      return std::tuple(bool(only_loses[item]), worth_of_rows[item], item);
    };
    std::sort(item_of_rank.begin(), item_of_rank.end(),
              [&](int a, int b) { return key(a) < key(b); });
  }

  // Handing the items out in the order of their ranks sorts every row.
  void lay_out_by_rank() {
    std::vector<Utility> by_item(rows_.total_length());
    std::vector<int64_t> ends(holders.starts);
    for (size_t place = 0; place < by_item.size(); place++) {
      by_item[ends[rows_.values[place]]++] = given_[place];
    }
    ranks.resize(by_item.size());
    values.resize(by_item.size());
    ends.assign(rows_.starts, rows_.starts + rows_.rows);
    for (size_t rank = 0; rank < item_of_rank.size(); rank++) {
      const int item = item_of_rank[rank];
      for (int64_t held = holders.starts[item]; held < holders.starts[item + 1]; held++) {
        const int64_t place = ends[holders.values[held]]++;
        ranks[place] = int(rank);
        values[place] = by_item[held];
      }
    }
  }

  const RaggedView rows_;
  const Utility* const given_;
};

}  // namespace fim
