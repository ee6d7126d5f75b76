// The pairs that earlier associations have told, which no later one may hold.
#pragma once
#include <algorithm>
#include <vector>

namespace fim {

class ToldPairs {
 public:
  // `groups` numbers each item's column from 0. In baskets every item is a group of its own.
  ToldPairs(std::vector<int> groups, const std::vector<std::vector<int>>& earlier)
      : groups_(std::move(groups)), of_group_(groups_.size()), of_item_(groups_.size()) {
    for (const std::vector<int>& itemset : earlier) {
      for (int a : itemset) {
        for (int b : itemset) {
          if (groups_.at(a) != groups_.at(b)) {
            of_group_.at(groups_[a]).push_back(groups_[b]);
          } else if (a != b) {
            of_item_[a].push_back(b);  // two answers of one column of lists
          }
        }
      }
    }
  }

  bool has(int a, int b) const {
    const bool are_apart = groups_[a] != groups_[b];
    const std::vector<int>& told = are_apart ? of_group_[groups_[a]] : of_item_[a];
    return std::find(told.begin(), told.end(), are_apart ? groups_[b] : b) != told.end();
  }

 private:
  const std::vector<int> groups_;
  std::vector<std::vector<int>> of_group_, of_item_;
};

}  // namespace fim
