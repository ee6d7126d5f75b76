// What the searches that score itemsets themselves share: how they dive, branch and choose, and how
// they ask the constraints about an itemset.
#pragma once
#include "cpu/portable.hpp"

namespace fim::FIM_INSTRUCTION_SET {

class RankingSearch : public Search {
 protected:
  RankingSearch(const Problem& problem, const Request& request)
      : Search(problem, request), is_constrained_(problem.is_constrained()) {}

  // Visits the cube's node. The full search begins with the rarest items, and needs a good bound
  // before that. So at the root a dive goes first, which follows the best ones and defers nothing.
  template <class Visit>
  void dive_then_search(Visit visit) {
    if (path_.empty()) {
      const Propagator::Mark mark = constraints_.mark();
      is_diving_ = true;
      visit();
      is_diving_ = false;
      constraints_.undo(mark);
      assert(path_.empty() && deferred_.cubes.empty() && "a dive leaves nothing behind");
    }
    visit();
  }

  // Descends into each candidate, with those before it false, until the budget is spent.
  template <class Candidate, class Descend>
  void branch_on(Candidate* first, Candidate* end, Descend descend) {
    if (!is_diving_) budget_.reach_cube();
    for (Candidate* next = first; next != end; next++) {
      if (!is_diving_ && next != first && budget_.is_spent()) return deferred_.add_or_fold(path_);
      if (is_diving_) {  // which makes no cubes, and may meet an item twice on its way down
        descend(next);
      } else {
        path_.push(variable_of(next->item));
        if (!defer_if_too_deep()) descend(next);
        path_.top() = -variable_of(next->item);
      }
      if (!is_constrained_) continue;
      heed_stop();
      constraints_.decide(next->item, false);
      if (!constraints_.propagate()) return;
    }
  }

  // Calls `visit` with the item chosen, which costs so much work. It must propagate.
  template <class Visit>
  void with_chosen(int item, uint64_t work, Visit visit) {
    const Propagator::Mark mark = constraints_.mark();
    chosen_.push(item);
    if (is_constrained_) constraints_.decide(item, true);
    visit();
    chosen_.pop();
    budget_.spend(work + constraints_.take_work());
    constraints_.undo(mark);
  }

  // The itemset will be the chosen items with some of the candidates. False if that cannot be.
  template <class Candidate>
  bool narrow_constraints(const Candidate* first, const Candidate* end) {
    if (!is_constrained_) return true;
    undecided_.clear();
    for (const Candidate* candidate = first; candidate != end; candidate++) {
      undecided_.emplace_back(candidate->item, 0);
    }
    constraints_.bound_sums(chosen_, optional_, undecided_.data(),
                            undecided_.data() + undecided_.size());
    return constraints_.propagate();
  }

  bool is_ruled_out(int item) const { return is_constrained_ && constraints_.outlook(item) < 0; }

  // Whether the chosen items, with no other, make an itemset that meets the constraints.
  bool is_allowed(Support support) {
    if (chosen_.empty() || !is_constrained_) return !chosen_.empty();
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

  const bool is_constrained_;
  bool is_diving_ = false;

 private:
  bool accepts_leaf() override {
    has_met_constraints_ = true;
    return false;
  }

  std::vector<Column> undecided_;
  bool has_met_constraints_ = false;
};

}  // namespace fim::FIM_INSTRUCTION_SET
