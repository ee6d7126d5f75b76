// Unit propagation over pseudo-Boolean constraints, by slack counting.
#pragma once
#include <algorithm>
#include <cassert>
#include <cstdint>
#include <cstdlib>
#include <utility>
#include <vector>

#include "data/arena.hpp"
#include "data/classes.hpp"
#include "model/constraints.hpp"

namespace fim {

// A partial assignment, and a range for each measure. A constraint's slack is how far its left
// side could still exceed its degree.
class Propagator {
 public:
  struct Mark {
    size_t literals;
    size_t ranges;
  };

  Propagator(const ConstraintIndex& index, Support least_support, ClassCounts totals,
             int64_t least_utility, int64_t greatest_utility)
      : index_(&index), values_(index.variables + 1) {
    for (const Measure& measure : index.measures) {
      Range& range = ranges_.emplace_back(Range{0, 0});
      for (int64_t weight : measure.weights) {
        range.widen(weight);
      }
    }
    ranges_[kSupport] = {least_support, totals.support()};
    ranges_[kPositives] = {0, totals.positives};
    ranges_[kNegatives] = {0, totals.negatives};
    ranges_[kUtility] = {least_utility, greatest_utility};
    for (const Constraint& constraint : index.constraints) {
      int64_t slack = -constraint.degree;
      for (size_t count = 0; count < kFirstSum; count++) {
        slack += ranges_[count].best(constraint.per_count[count]);
      }
      slack += ranges_[constraint.measure].best(constraint.per_measure);
      for (const Term& term : constraint.terms) {
        slack += term.coefficient;
      }
      slacks_.push_back(slack);
    }
    for (size_t constraint = 0; constraint < slacks_.size(); constraint++) {
      examine(int(constraint));
    }
  }

  // 1 for true, -1 for false and 0 for undecided.
  int value(int literal) const { return literal > 0 ? values_[literal] : -values_[-literal]; }

  // As `value`, but also false for an undecided item whose weight does not fit.
  int outlook(int item) const {
    if (const int known = index_->most_terms ? values_[variable_of(item)] : 0) return known;
    for (size_t number = kFirstSum; number < ranges_.size(); number++) {
      const Measure& measure = index_->measures[number];
      for (const Use& use : measure.uses) {
        if (slacks_[use.constraint] + use.coefficient * measure.weights[item] < 0) return -1;
      }
    }
    return 0;
  }

  // A clash is remembered, and reported by the next `propagate`.
  void assign(int literal) {
    assert(literal && std::abs(literal) <= index_->variables);
    if (value(literal) < 0) failed_ = true;
    if (value(literal)) return;
    values_[std::abs(literal)] = literal > 0 ? 1 : -1;
    trail_.push_back(literal);
  }

  // Leaves the measures as they are, for `bound_sums` to follow.
  void drop(int item) {
    if (index_->mentions(variable_of(item))) assign(-variable_of(item));
  }

  // For an item that the measures' ranges count as undecided.
  void decide(int item, bool is_chosen) {
    const int variable = variable_of(item);
    if (index_->mentions(variable)) assign(is_chosen ? variable : -variable);
    for (size_t measure = kFirstSum; measure < ranges_.size(); measure++) {
      const int64_t weight = index_->measures[measure].weights[item];
      Range range = ranges_[measure];
      if (is_chosen == (weight > 0)) {
        range.low += std::abs(weight);
      } else {
        range.high -= std::abs(weight);
      }
      narrow(measure, range);
    }
  }

  void bound_support(Support low, Support high) { narrow(kSupport, {low, high}); }

  void bound_classes(ClassCounts low, ClassCounts high) {
    narrow(kPositives, {low.positives, high.positives});
    narrow(kNegatives, {low.negatives, high.negatives});
  }

  void bound_utility(int64_t low, int64_t high) { narrow(kUtility, {low, high}); }

  // Below this, some constraint fails whatever becomes of the rest.
  int64_t least_utility() const {
    int64_t least = ranges_[kUtility].low;
    for (const Use& use : index_->measures[kUtility].uses) {
      if (use.coefficient < 0) continue;
      least = std::max(least, ranges_[kUtility].high - slacks_[use.constraint] / use.coefficient);
    }
    return least;
  }

  // An objective is the last constraint, and its value is how far that exceeds its degree.
  // A demand outlasts every `undo`.
  void demand_objective(int64_t least) { slacks_.back() -= least - std::exchange(demand_, least); }
  int64_t greatest_objective() const { return slacks_.back() + demand_; }

  // The itemset will be `chosen`, with some of `optional` and of the candidates.
  void bound_sums(const Stack& chosen, const Stack& optional, const Column* candidates,
                  const Column* end) {
    for (size_t measure = kFirstSum; measure < ranges_.size(); measure++) {
      const int64_t* weights = index_->measures[measure].weights.data();
      int64_t sum = 0;
      for (int item : chosen) {
        sum += weights[item];
      }
      Range range{sum, sum};
      for (int item : optional) {
        range.widen(weights[item]);
      }
      for (const Column* candidate = candidates; candidate != end; candidate++) {
        range.widen(weights[candidate->item()]);
      }
      narrow(measure, range);
    }
  }

  // Whether the chosen items leave room in every budget for this item, or for any at all.
  bool budgets_allow(int item) const {
    return budgets_allow_weight([item](const Measure& measure) { return measure.weights[item]; });
  }
  bool budgets_allow_any() const {
    return budgets_allow_weight([](const Measure& measure) { return measure.least_weight; });
  }
  bool budgets_allow_two() const {
    return budgets_allow_weight([](const Measure& measure) { return 2 * measure.least_weight; });
  }

  // For how many more items the budgets leave room, or `most` if for that many.
  int room(int most) const {
    int64_t room = most;
    for (size_t number = kFirstSum; number < ranges_.size(); number++) {
      const Measure& measure = index_->measures[number];
      if (measure.least_weight <= 0) continue;
      room = std::min(room, (measure.budget - ranges_[number].low) / measure.least_weight);
    }
    return int(std::max<int64_t>(room, 0));
  }

  bool propagate() {
    while (!failed_ && propagated_ < trail_.size()) {
      const std::vector<Use>& uses = index_->uses(-trail_[propagated_]);
      propagated_++;
      work_ += 4 + 4 * uses.size();
      for (const Use& use : uses) {
        slacks_[use.constraint] -= use.coefficient;
        examine(use.constraint);
      }
    }
    return !failed_;
  }

  bool assume(int literal) {
    assign(literal);
    return propagate();
  }

  // Whether every constraint holds, whatever becomes of the undecided variables.
  bool is_entailed() {
    if (index_->most_terms > kMostTermsTestedForEntailment) return false;
    // The constraint that was open last time is the likeliest to be open still.
    for (size_t tried = 0; tried < slacks_.size(); tried++) {
      if (!is_entailed(index_->constraints[last_open_])) return false;
      last_open_ = last_open_ + 1 == slacks_.size() ? 0 : last_open_ + 1;
    }
    return true;
  }

  // Only to be taken after a `propagate` that succeeded.
  Mark mark() const { return {trail_.size(), older_ranges_.size()}; }

  void undo(const Mark& mark) {
    assert(mark.literals <= trail_.size() && mark.ranges <= older_ranges_.size());
    while (trail_.size() > mark.literals) {
      const int literal = trail_.back();
      if (trail_.size() <= propagated_) {
        for (const Use& use : index_->uses(-literal)) {
          slacks_[use.constraint] += use.coefficient;
        }
      }
      values_[std::abs(literal)] = 0;
      trail_.pop_back();
    }
    propagated_ = mark.literals;
    while (older_ranges_.size() > mark.ranges) {
      set_range(older_ranges_.back().first, older_ranges_.back().second);
      older_ranges_.pop_back();
    }
    failed_ = false;
  }

  // The work done since the last call, for the search's budget.
  uint64_t take_work() { return std::exchange(work_, 0); }

 private:
  struct Range {
    int64_t low;
    int64_t high;

    void widen(int64_t weight) {
      low += std::min<int64_t>(weight, 0);
      high += std::max<int64_t>(weight, 0);
    }
    int64_t best(int64_t factor) const { return factor * (factor > 0 ? high : low); }
    int64_t worst(int64_t factor) const { return factor * (factor > 0 ? low : high); }
  };
  static constexpr size_t kMostTermsTestedForEntailment = 64;

  void examine(int constraint) {
    const int64_t slack = slacks_[constraint];
    if (slack < 0) failed_ = true;
    if (failed_) return;
    for (const Term& term : index_->constraints[constraint].terms) {
      if (term.coefficient <= slack) break;
      work_++;
      if (!value(term.literal)) assign(term.literal);
    }
  }

  void narrow(size_t measure, Range range) {
    const std::vector<Use>& uses = index_->measures[measure].uses;
    const Range old = ranges_[measure];
    if (uses.empty() || (range.low <= old.low && range.high >= old.high)) return;
    older_ranges_.emplace_back(measure, old);
    set_range(measure, {std::max(range.low, old.low), std::min(range.high, old.high)});
    for (const Use& use : uses) {
      examine(use.constraint);
    }
  }

  void set_range(size_t measure, Range range) {
    const Range old = std::exchange(ranges_[measure], range);
    for (const Use& use : index_->measures[measure].uses) {
      slacks_[use.constraint] += range.best(use.coefficient) - old.best(use.coefficient);
    }
  }

  template <class WeightIn>
  bool budgets_allow_weight(WeightIn weight_in) const {
    for (size_t number = kFirstSum; number < ranges_.size(); number++) {
      const Measure& measure = index_->measures[number];
      if (ranges_[number].low + weight_in(measure) > measure.budget) return false;
    }
    return true;
  }

  bool is_entailed(const Constraint& constraint) const {
    int64_t least = ranges_[constraint.measure].worst(constraint.per_measure);
    for (size_t count = 0; count < kFirstSum; count++) {
      least += ranges_[count].worst(constraint.per_count[count]);
    }
    for (const Term& term : constraint.terms) {
      if (value(term.literal) > 0) least += term.coefficient;
    }
    return least >= constraint.degree;
  }

  const ConstraintIndex* index_;
  std::vector<int8_t> values_;
  std::vector<int64_t> slacks_;
  std::vector<int> trail_;
  size_t propagated_ = 0;
  std::vector<Range> ranges_;
  std::vector<std::pair<size_t, Range>> older_ranges_;
  int64_t demand_ = 0;
  size_t last_open_ = 0;
  uint64_t work_ = 0;
  bool failed_ = false;
};

}  // namespace fim
