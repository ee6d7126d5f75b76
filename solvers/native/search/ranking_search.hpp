// What the searches that score itemsets themselves share: asking the constraints about one.
#pragma once
#include "cpu/portable.hpp"

namespace fim::FIM_INSTRUCTION_SET {

class RankingSearch : public Search {
 protected:
  using Search::Search;

  // The itemset will be the chosen items with some of the candidates. False if that cannot be.
  template <class Candidate>
  bool narrow_constraints(const Candidate* first, const Candidate* end) {
    if (!problem_.is_constrained()) return true;
    undecided_.clear();
    for (const Candidate* candidate = first; candidate != end; candidate++) {
      undecided_.emplace_back(candidate->item, 0);
    }
    constraints_.bound_sums(chosen_, optional_, undecided_.data(),
                            undecided_.data() + undecided_.size());
    return constraints_.propagate();
  }

  // Whether the chosen items, with no other, make an itemset that meets the constraints.
  bool is_allowed(Support support) {
    if (chosen_.empty() || !problem_.is_constrained()) return !chosen_.empty();
    const Propagator::Mark mark = constraints_.mark();
    for (int item : problem_.index.mentioned_items) {
      const bool is_chosen = std::find(chosen_.begin(), chosen_.end(), item) != chosen_.end();
      constraints_.assign(is_chosen ? variable_of(item) : -variable_of(item));
    }
    has_met_constraints_ = false;
    if (constraints_.propagate()) report_if_allowed(support);
    constraints_.undo(mark);
    budget_.spend(40 + problem_.index.mentioned_items.size() + constraints_.take_work());
    return has_met_constraints_;
  }

 private:
  bool accepts_leaf() override {
    has_met_constraints_ = true;
    return false;
  }

  std::vector<Column> undecided_;
  bool has_met_constraints_ = false;
};

}  // namespace fim::FIM_INSTRUCTION_SET
