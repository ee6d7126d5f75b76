// Pseudo-Boolean constraints, propagated by slack counting.
#pragma once
#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <iterator>
#include <vector>

namespace fim {

// Literals are as in DIMACS: variable v is v or -v. Item i is variable i + 1.
struct Term {
  int literal;
  int64_t coefficient;  // positive
};

// sum(terms) + per_support * support >= degree
struct Constraint {
  std::vector<Term> terms;
  int64_t per_support;
  int64_t degree;
};

// The constraints, indexed by literal. Never changes, so all threads share one.
class ConstraintIndex {
 public:
  struct Use {
    int constraint;
    int64_t coefficient;
  };

  ConstraintIndex(int items, int variables, std::vector<Constraint> given)
      : variables(variables), constraints(std::move(given)), uses_(2 * size_t(variables) + 1) {
    for (int c = 0; c < int(constraints.size()); c++) {
      auto& terms = constraints[c].terms;
      std::stable_sort(terms.begin(), terms.end(),
                       [](const Term& a, const Term& b) { return a.coefficient > b.coefficient; });
      for (const Term& t : terms) uses_[variables + t.literal].push_back({c, t.coefficient});
      if (constraints[c].per_support) on_support.push_back(c);
      wants_high_support |= constraints[c].per_support > 0;
      wants_low_support |= constraints[c].per_support < 0;
    }
    for (int v = 1; v <= items; v++)
      if (!uses(v).empty()) wanted_items.push_back(v - 1);
    // An item that no constraint wants is as good as false while it has no value. Forcing it
    // would cost a pass over all the items at every node that reaches a limit on size or cost.
    const auto is_idle = [&](const Term& t) { return t.literal < 0 && -t.literal <= items && uses(-t.literal).empty(); };
    for (const Constraint& c : constraints)
      std::remove_copy_if(c.terms.begin(), c.terms.end(), std::back_inserter(forcible.emplace_back()), is_idle);
  }

  const std::vector<Use>& uses(int literal) const { return uses_[variables + literal]; }
  bool mentions(int variable) const { return !uses(variable).empty() || !uses(-variable).empty(); }

  const int variables;
  std::vector<Constraint> constraints;
  std::vector<std::vector<Term>> forcible;  // for each constraint, the terms worth propagating
  std::vector<int> wanted_items;            // those that some constraint would like to be true
  std::vector<int> on_support;
  bool wants_high_support = false, wants_low_support = false;

 private:
  std::vector<std::vector<Use>> uses_;
};

// A partial assignment and a range for the support. A constraint's slack is how far its
// left side could still exceed its degree.
class Propagator {
 public:
  struct Mark {
    size_t trail;
    int64_t low, high;
  };

  Propagator(const ConstraintIndex& index, int64_t low, int64_t high)
      : index_(&index), values_(index.variables + 1), low_(low), high_(high) {
    for (const Constraint& c : index.constraints) {
      int64_t slack = c.per_support * (c.per_support > 0 ? high : low) - c.degree;
      for (const Term& t : c.terms) slack += t.coefficient;
      slacks_.push_back(slack);
    }
    for (int c = 0; c < int(slacks_.size()); c++) examine(c);
  }

  int value(int literal) const { return literal > 0 ? values_[literal] : -values_[-literal]; }

  // As value(), but also false for an item that was not forced though it has no room.
  int outlook(int variable) const {
    if (values_[variable]) return values_[variable];
    for (const auto& use : index_->uses(-variable))
      if (use.coefficient > slacks_[use.constraint]) return -1;
    return 0;
  }

  // A clash is remembered, and reported by the next propagate().
  void assign(int literal) {
    if (value(literal) < 0) failed_ = true;
    if (value(literal)) return;
    values_[std::abs(literal)] = literal > 0 ? 1 : -1;
    trail_.push_back(literal);
  }

  void narrow_support(int64_t low, int64_t high) {
    move_support(std::max(low, low_), std::min(high, high_));
    for (int c : index_->on_support) examine(c);
  }

  bool propagate() {
    while (!failed_ && propagated_ < trail_.size()) {
      const auto& uses = index_->uses(-trail_[propagated_++]);
      steps += 4 + 4 * uses.size();
      for (const auto& use : uses) {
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

  // A quick look, without propagation. False means that the literals cannot all be true.
  bool has_room_for(const std::vector<int>& literals) {
    bool room = true;
    for (int sign : {-1, 1})
      for (int literal : literals) {
        room &= value(literal) >= 0;
        if (value(literal)) continue;
        for (const auto& use : index_->uses(-literal)) room &= (slacks_[use.constraint] += sign * use.coefficient) >= 0;
      }
    return room;
  }

  // Only to be taken after a propagate() that succeeded.
  Mark mark() const { return {trail_.size(), low_, high_}; }

  void undo(const Mark& mark) {
    for (; trail_.size() > mark.trail; trail_.pop_back()) {
      values_[std::abs(trail_.back())] = 0;
      if (trail_.size() > propagated_) continue;
      for (const auto& use : index_->uses(-trail_.back())) slacks_[use.constraint] += use.coefficient;
    }
    propagated_ = mark.trail;
    move_support(mark.low, mark.high);
    failed_ = false;
  }

  uint64_t steps = 0;  // work done, for the search's budget

 private:
  void examine(int constraint) {
    const int64_t slack = slacks_[constraint];
    if (slack < 0) failed_ = true;
    if (failed_) return;
    for (const Term& t : index_->forcible[constraint]) {
      if (t.coefficient <= slack) break;
      steps++;
      if (!value(t.literal)) assign(t.literal);
    }
  }

  void move_support(int64_t low, int64_t high) {
    for (int c : index_->on_support) {
      const int64_t factor = index_->constraints[c].per_support;
      slacks_[c] += factor * (factor > 0 ? high - high_ : low - low_);
    }
    low_ = low;
    high_ = high;
  }

  const ConstraintIndex* index_;
  std::vector<int8_t> values_;
  std::vector<int64_t> slacks_;
  std::vector<int> trail_;
  size_t propagated_ = 0;
  int64_t low_, high_;
  bool failed_ = false;
};

}  // namespace fim
