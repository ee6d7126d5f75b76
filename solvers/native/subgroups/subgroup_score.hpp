// The score of a subgroup: its evidence, which is s·I(x) for s transactions with the mean outcome
// x, less a cost for each item.
#pragma once
#include <stdexcept>
#include <vector>

#include "subgroups/rate_function.hpp"

namespace fim {

struct SubgroupGoal {
  size_t most_items;
  double cost_of_an_item;
  double least_score;
  double weight_unit;           // how many transactions a weight of one stands for
  std::vector<int> preference;  // by item: among equal covers, the lesser numbers win
};

// All threads share one.
struct SubgroupScore {
  SubgroupScore(std::vector<double> outcomes, const int64_t* weights, SubgroupGoal goal)
      : goal(std::move(goal)),
        values(checked(std::move(outcomes))),
        weights(weights),
        rate(values.data(), weights, values.size()) {}

  // No part of these rows gets more evidence than this.
  double bound(double count, double sum) const {
    return count ? goal.weight_unit * count * rate.bound(sum / count) : 0;
  }

  const SubgroupGoal goal;
  const std::vector<double> values;  // the outcomes, which fall from row to row
  const int64_t* const weights;      // null if all are one
  const RateFunction rate;

 private:
  static std::vector<double> checked(std::vector<double> values) {
    const bool fall = std::is_sorted(values.rbegin(), values.rend());
    if (values.empty() || !fall || !(values.front() > values.back())) {
      throw std::invalid_argument("the outcomes must fall from row to row");
    }
    return values;
  }
};

}  // namespace fim
