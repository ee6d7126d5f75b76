// What the searches over the columns of Classes share.
#pragma once
#include "cpu/bitsets.hpp"
#include "cpu/portable.hpp"

namespace fim::FIM_INSTRUCTION_SET {

class ClassSearch : public Search {
 protected:
  ClassSearch(const Problem& problem, const Request& request)
      : Search(problem, request),
        classes_(*problem.classes),
        length_(classes_.words()),
        split_(classes_.positive_words()) {}

  ClassCounts count_both(const Word* a, const Word* b) const {
    if (classes_.is_weighted) {
      const Word* const shifts = classes_.shifts.data();
      return {Weighted{split_, shifts}.count_both(a, b),
              Weighted{length_ - split_, shifts + split_}.count_both(a + split_, b + split_)};
    }
    return {AnyLength{split_}.count_both(a, b),
            AnyLength{length_ - split_}.count_both(a + split_, b + split_)};
  }

  // Returns whether any row is left.
  bool narrow(Word* out, const Word* a, const Word* b) const {
    Word any = 0;
    for (int word = 0, length = length_; word < length; word++) {
      any |= out[word] = a[word] & b[word];
    }
    return any;
  }

  bool contains(const Word* whole, const Word* part) const {
    for (int word = 0; word < length_; word++) {
      if (part[word] & ~whole[word]) return false;
    }
    return true;
  }

  // It lasts as long as the current scope.
  Word* cover_of(ItemSpan items) {
    Word* const cover = words_.take(length_);
    std::copy(classes_.every_row.begin(), classes_.every_row.end(), cover);
    for (int item : items) {
      narrow(cover, cover, classes_.column(item));
    }
    return cover;
  }

  ItemSpan chosen_items() const { return {chosen_.begin(), chosen_.size()}; }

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

  const Classes& classes_;
  const int length_;
  const int split_;

 private:
  bool accepts_leaf() override {
    has_met_constraints_ = true;
    return false;
  }

  bool has_met_constraints_ = false;
};

}  // namespace fim::FIM_INSTRUCTION_SET
