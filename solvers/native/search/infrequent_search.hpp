// The search for minimal infrequent itemsets.
//
// It walks the frequent generators, since each proper subset of a result is one. A node of
// k items keeps k + 1 covers: its own, then one without each item.
#pragma once
#include "cpu/bitsets.hpp"
#include "cpu/portable.hpp"

namespace fim::FIM_INSTRUCTION_SET {

template <class Layout>
class InfrequentSearch final : public Search {
 public:
  InfrequentSearch(const Problem& problem, const Request& request, const Layout& layout)
      : Search(problem, request), layout_(layout), length_(layout.words) {
    if (problem.utilities) cover_.emplace(problem.utilities->holders);
  }

 private:
  static constexpr Support kUseless = -1;

  void search_cube(const std::vector<int8_t>& item_values) override {
    const Word* covers = data_.every_row.data();
    std::vector<Column> candidates;
    size_t held = 0;
    for (const std::vector<Column>* group : {&data_.infrequent, &data_.columns}) {
      for (const Column& column : *group) {
        if (!item_values[column.item()]) candidates.push_back(column);
        if (item_values[column.item()] > 0 && column.bits) {
          covers = narrow(covers, held, column.bits);
          held++;
        }
      }
    }
    if (held < chosen_.size()) return;
    visit(covers, candidates.data(), candidates.data() + candidates.size());
  }

  // The covers of `items` items with one more.
  Word* narrow(const Word* covers, size_t items, const Word* column) {
    Word* const narrowed = words_.take((items + 2) * length_);
    for (size_t cover = 0; cover <= items; cover++) {
      intersect(layout_, narrowed + cover * length_, covers + cover * length_, column);
    }
    std::copy(covers, covers + length_, narrowed + (items + 1) * length_);
    return narrowed;
  }

  // The support with the column added, or kUseless if no result holds both.
  // `few_words` are the cover's words that are not zero, if most are.
  Support support_with(const Column& column, const Word* covers, Support support,
                       const std::vector<int>& few_words) {
    if (chosen_.empty()) {
      return column.support() < std::max(threshold_, support) ? column.support() : kUseless;
    }
    if (!column.bits) return kUseless;
    Support count = few_words.empty() ? layout_.count_both(covers, column.bits) : 0;
    for (int word : few_words) {
      count += layout_.count_word(word, covers[word] & column.bits[word]);
    }
    if (count == support) return kUseless;
    for (size_t cover = chosen_.size(); cover > 0; cover--) {
      // Without a lone item, the column has the support that it inherited.
      Support without_one = column.support();
      if (chosen_.size() > 1)
        without_one = layout_.count_both(covers + cover * length_, column.bits);
      budget_.spend(layout_.cost());
      if (without_one < std::max(threshold_, count + 1)) return kUseless;
    }
    return count;
  }

  void visit(const Word* covers, const Column* inherited, const Column* inherited_end) {
    const Scope scope(*this);
    const bool is_constrained = problem_.is_constrained();
    const Support support = layout_.count_both(covers, covers);
    budget_.spend(40 + (inherited_end - inherited) * layout_.cost());
    std::vector<int> few_words;
    if (support < Support(length_ / 4)) {
      for (size_t word = 0; word < length_; word++) {
        if (covers[word]) few_words.push_back(int(word));
      }
    }
    Column* const first = columns_.take(inherited_end - inherited);
    Column* end = first;
    for (const Column* column = inherited; column != inherited_end; column++) {
      const bool is_ruled_out = is_constrained && constraints_.outlook(column->item()) < 0;
      const Support count =
          is_ruled_out ? kUseless : support_with(*column, covers, support, few_words);
      if (count != kUseless) {
        *end++ = Column(column->item(), count, column->bits);
      } else if (is_constrained) {
        constraints_.drop(column->item());
      }
    }
    constraints_.bound_sums(chosen_, optional_, first, end);
    if (!constraints_.propagate()) return;
    std::sort(first, end, is_rarer);
    budget_.reach_cube();
    branch(covers, first, end);
  }

  void branch(const Word* covers, const Column* first, const Column* end) {
    const size_t decisions = path_.size();
    for (const Column* candidate = first; candidate != end; candidate++) {
      // Infrequent candidates come first and are leaves; a cube always holds a frequent itemset.
      if (candidate != first && candidate->support() >= threshold_ && budget_.is_spent()) {
        return defer_branches(candidate, end, decisions);
      }
      const Propagator::Mark mark = constraints_.mark();
      path_.push(variable_of(candidate->item()));
      constraints_.decide(candidate->item(), true);
      if (constraints_.propagate()) choose(covers, candidate, end);
      constraints_.undo(mark);
      budget_.spend(constraints_.take_work());
      path_.top() = -variable_of(candidate->item());
      constraints_.decide(candidate->item(), false);
      if (!constraints_.propagate()) return;
    }
  }

  void choose(const Word* covers, const Column* candidate, const Column* end) {
    const Scope scope(*this);
    chosen_.push(candidate->item());
    if (candidate->support() >= threshold_) {
      return visit(narrow(covers, chosen_.size() - 1, candidate->bits), candidate + 1, end);
    }
    if (cover_) utility_ = problem_.utilities->of(chosen_, cover_->of(chosen_));
    if (!problem_.is_constrained()) return report(candidate->support());
    if (!problem_.index.mentioned_items.empty()) {
      for (const Column* later = candidate + 1; later != end; later++) {
        constraints_.drop(later->item());
      }
    }
    if (constraints_.propagate()) report_if_allowed(candidate->support());
  }

  const Layout layout_;
  const size_t length_;
  std::optional<Cover> cover_;  // for utilities
};

}  // namespace fim::FIM_INSTRUCTION_SET
