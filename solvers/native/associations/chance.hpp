// How often chance would put some items together, and how surprising it is if they meet more often.
//
// An itemset of k items is *expected* in  m · c(k) · Π share(item)  of the m transactions, where
// c(k) allows for crowded baskets. Its *evidence* is m times the Kullback-Leibler divergence of
// what is seen from that. Its score is the evidence less a cost for each item.
#pragma once
#include <algorithm>
#include <atomic>
#include <cassert>
#include <cmath>
#include <vector>

#include "data/item_rows.hpp"

namespace fim {

struct AssociationGoal {
  std::vector<double> log_crowding;  // ln c(k), from k = 0 to the most items that are allowed
  double cost_of_an_item;
  double significant_score;  // no search but one for a mere candidate has a lower bar
  double weight_unit;        // how many transactions a weight of one stands for
};

// All threads share one, and so do the searches for the lines of one list.
class Chance {
 public:
  Chance(const Database& data, AssociationGoal wanted)
      : goal(std::move(wanted)),
        most_items(goal.log_crowding.size() - 1),
        total(double(data.transactions)),
        shares(data.items),
        ranks(data.items, -1),
        data_(data),
        growth_(most_items + 1, 1),
        reaches_(data.items) {
    for (size_t size = 1; size <= most_items; size++) {
      growth_[size] = std::exp(goal.log_crowding[size] - goal.log_crowding[size - 1]);
    }
    for (const Column& column : data.columns) {
      // An item belongs only where it is 1.25 times as common as elsewhere.
      if (5 * column.support() > 4 * data.transactions) break;
      ranks[column.item()] = int(usable.size());
      shares[column.item()] = column.support() / total;
      usable.push_back(column);
    }
    for (size_t rank = 0; rank < usable.size(); rank++) {
      double expected = total, reach = -HUGE_VAL;
      for (size_t size = 1; size <= most_items && rank + size <= usable.size(); size++) {
        expected = with(expected, size, shares[usable[rank + size - 1].item()]);
        if (size > 1) reach = std::max(reach, bound(usable[rank].support(), expected, size));
      }
      reaches_[usable[rank].item()] = reach;
    }
  }

  // What is expected of `size` items, given all but the last, and that one's share.
  double with(double expected, size_t size, double share) const {
    return expected * growth_[size] * share;
  }

  // At least the score. It rises with the support, and falls as more is expected.
  double bound(Support support, double expected, size_t size) const {
    if (support <= expected) return -HUGE_VAL;
    if (expected < kLeastExpected) return HUGE_VAL;
    const double most = evidence(double(support), expected, std::log(support / expected));
    return most * (1 + 1e-9) + 1e-6 - size * goal.cost_of_an_item;
  }

  // Whether `bound` reaches the bar. Most itemsets fail a test that needs no logarithm.
  bool can_score(double bar, Support support, double expected, size_t size) const {
    const double seen = double(support), excess = seen - expected;
    if (excess <= 0) return false;
    const double spread = std::min(expected * (total - expected), seen * (total - seen));
    const double needed = (bar + size * goal.cost_of_an_item) * (1 - 1e-9) - 1e-6;
    if (excess * excess * total * goal.weight_unit < 2 * needed * spread) return false;
    return bound(support, expected, size) >= bar;
  }

  // The items come rarest first. Equal products of their supports give equal scores, and this is
  // never inlined, so that every instruction set rounds alike and breaks ties alike.
  [[gnu::noinline]] double score(const std::vector<int>& items, Support support) const {
    double product = 1;
    int doublings = 0;
    for (int item : items) {
      int more;
      product = std::frexp(product * double(data_.column(item).support()), &more);
      doublings += more;
    }
    const size_t size = items.size();
    const double log_expected = std::log(product) + doublings * std::log(2.0) -
                                double(size - 1) * std::log(total) + goal.log_crowding[size];
    const double seen = double(support), log_lift = std::log(seen) - log_expected;
    if (log_lift <= 1e-12) return -HUGE_VAL;
    return evidence(seen, std::exp(log_expected), log_lift) - size * goal.cost_of_an_item;
  }

  // Whether an itemset has 1.25 times the support that this item's share of the others would give.
  bool belongs(int item, Support with, Support without) const {
    return 4 * double(with) * total >= 5 * double(data_.column(item).support()) * double(without);
  }

  // No itemset whose rarest item is this one scores more. Searches lower it as they learn.
  double reach_of(int item) const { return reaches_[item].load(std::memory_order_relaxed); }
  void lower_reach(int item, double reach) const {
    if (reach < reach_of(item)) reaches_[item].store(reach, std::memory_order_relaxed);
  }

  const AssociationGoal goal;
  const size_t most_items;
  const double total;          // of transactions
  std::vector<Column> usable;  // the items that can be in an association, rarest first
  std::vector<double> shares;  // by item
  std::vector<int> ranks;      // by item: its place in `usable`, or -1

 private:
  static constexpr double kLeastExpected = 1e-290;  // below it a product loses its digits

  double evidence(double seen, double expected, double log_lift) const {
    const double of_others =
        seen < total ? (total - seen) * std::log1p((expected - seen) / (total - expected)) : 0;
    return goal.weight_unit * (seen * log_lift + of_others);
  }

  const Database& data_;
  std::vector<double> growth_;  // c(k) / c(k - 1)
  mutable std::vector<std::atomic<double>> reaches_;
};

}  // namespace fim
