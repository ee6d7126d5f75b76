// How both searches for a subgroup score an itemset exactly, and break ties.
#pragma once
#include "search/plane_search.hpp"

namespace fim::FIM_INSTRUCTION_SET {

class SubgroupRanking : public PlaneSearch {
 protected:
  SubgroupRanking(const Problem& problem, const Request& request, const SubgroupScore& score)
      : PlaneSearch(problem, request), score_(score), goal_(score.goal) {}

  double least_score() const { return std::max(goal_.least_score, leaders_->least_score()); }

  // The evidence that an itemset of this size needs. Rounding must never lose a tie.
  double needed_by(size_t size) const { return needed_for(least_score(), size); }
  double needed_for(double score, size_t size) const {
    const double evidence = score + size * goal_.cost_of_an_item;
    return std::max(1e-12, evidence * (1 - 1e-9) - 1e-6);
  }

  // Offers the chosen items. `each_row` calls its argument with the rows of their cover.
  template <class EachRow>
  void offer_subgroup(Support support, double sum, EachRow each_row) {
    const double mean = sum / support, least = needed_by(chosen_.size());
    const double transactions = goal_.weight_unit * support;
    if (transactions * score_.rate.bound(mean) < least) return;
    if (transactions * score_.rate.close_bound(mean) < least) return;
    if (std::exchange(last_mean_, mean) != mean) {  // equal covers come one after another
      last_rate_ = score_.rate.exact(mean);
      budget_.spend(200 + 4 * score_.rate.distinct_values());
    }
    const double evidence = transactions * last_rate_;
    const double score = evidence - chosen_.size() * goal_.cost_of_an_item;
    if (evidence > 0 && score >= least_score()) {
      offer_chosen({score, support, key_of(each_row)}, support);
    }
  }

  const SubgroupScore& score_;
  const SubgroupGoal& goal_;

 private:
  // Of two covers that tie, the one with the first row on which they differ comes first.
  template <class EachRow>
  std::string key_of(EachRow each_row) {
    std::string key(score_.values.size() / 8 + 1, char(0xFF));
    each_row([&](size_t row) { key[row / 8] &= char(~(0x80 >> row % 8)); });
    std::vector<int> places;
    for (int item : chosen_) {
      places.push_back(goal_.preference[item]);
    }
    std::sort(places.rbegin(), places.rend());
    for (int place : places) {
      key += {char(place >> 16), char(place >> 8), char(place)};
    }
    return key;
  }

  double last_mean_ = NAN, last_rate_ = 0;
};

}  // namespace fim::FIM_INSTRUCTION_SET
