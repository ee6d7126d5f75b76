// Finds a short itemset that has a given cover and meets the constraints.
//
// The answer depends on the cover alone, and not on the itemset that led to it. Only items of the
// cover's closure can be in it, and they must shut out every other row: a hitting set. The search
// ends with the shortest one, or with the best so far once its budget is spent.
#pragma once
#include "search/class_search.hpp"

namespace fim::FIM_INSTRUCTION_SET {

class DescriptionSearch final : public ClassSearch {
 public:
  DescriptionSearch(const Problem& problem, const DescriptionRequest& request)
      : ClassSearch(problem, Request{{}, 0, true}), request_(request) {}

  std::vector<int> describe() {
    wanted_ = cover_of(request_.itemset);
    support_ = count_both(wanted_, wanted_).support();
    solve(Cube{});
    if (best_.empty() && request_.may_fall_back) best_ = request_.itemset;
    drop_needless_items();
    std::sort(best_.begin(), best_.end());
    return best_;
  }

 private:
  void search_cube(const std::vector<int8_t>&) override {
    const int word = first_word_in_both(wanted_, wanted_, length_);
    const int row = classes_.row_at(word, __builtin_ctzll(wanted_[word]));
    std::vector<Column> closure;
    for (const int* item = data_.rows.begin(row); item != data_.rows.end(row); item++) {
      const Word* const bits = classes_.column(*item);
      if (contains(bits, wanted_)) closure.emplace_back(*item, 0, bits);
    }
    for (int item : problem_.index.mentioned_items) {
      const auto is_it = [item](const Column& column) { return column.item() == item; };
      if (std::none_of(closure.begin(), closure.end(), is_it)) constraints_.drop(item);
    }
    const ClassCounts counts = count_both(wanted_, wanted_);
    constraints_.bound_support(support_, support_);
    constraints_.bound_classes(counts, counts);
    Word* const outside = cover_of({});
    for (int place = 0; place < length_; place++) {
      outside[place] &= ~wanted_[place];
    }
    if (constraints_.propagate()) extend(outside, closure);
  }

  bool is_over() const {
    return budget_.work() > (best_.empty() ? request_.work_to_find : request_.work_to_shorten);
  }

  // `outside` are the rows that the chosen items still cover but must not.
  void extend(const Word* outside, const std::vector<Column>& inherited) {
    const Scope scope(*this);
    budget_.spend(100 + inherited.size() * (2 * length_ + 10));
    const Support excess = count_both(outside, outside).support();
    if (!excess && is_allowed(support_)) {
      best_.assign(chosen_.begin(), chosen_.end());
      return;
    }
    std::vector<Column> open = useful(outside, excess, inherited);
    constraints_.bound_sums(chosen_, optional_, open.data(), open.data() + open.size());
    if (open.empty() || !constraints_.propagate()) return;

    // No item shuts out more rows than the first, which bounds how many items are needed.
    const Support most_gain = excess - open.front().support();
    if (excess && !most_gain) return;
    const size_t least_size = chosen_.size() + (excess ? (excess - 1) / most_gain + 1 : 1);
    const size_t branches = excess ? bring_forward_those_lacking_a_row(outside, open) : open.size();
    Word* const narrowed = words_.take(length_);
    for (size_t branch = 0; branch < branches && !is_over(); branch++) {
      if (!best_.empty() && least_size >= best_.size()) return;
      const Column column = open.front();
      open.erase(open.begin());
      const Propagator::Mark mark = constraints_.mark();
      chosen_.push(column.item());
      constraints_.decide(column.item(), true);
      narrow(narrowed, outside, column.bits);
      if (constraints_.propagate()) extend(narrowed, open);
      chosen_.pop();
      constraints_.undo(mark);
      constraints_.decide(column.item(), false);
      if (!constraints_.propagate()) return;
    }
  }

  // Each with the rows of `outside` that it leaves, fewest first.
  std::vector<Column> useful(const Word* outside, Support excess, const std::vector<Column>& all) {
    std::vector<Column> open;
    for (const Column& column : all) {
      const int item = column.item();
      const Support left = count_both(outside, column.bits).support();
      const bool has_use = left < excess || chosen_.empty() || problem_.index.can_help(item);
      if (has_use && constraints_.outlook(item) >= 0) {
        open.emplace_back(item, left, column.bits);
      } else {
        constraints_.drop(item);
      }
    }
    std::sort(open.begin(), open.end(), is_rarer);
    return open;
  }

  // The row is one that few items lack. Returns how many do.
  size_t bring_forward_those_lacking_a_row(const Word* outside, std::vector<Column>& open) const {
    constexpr int kCounted = 6;
    int fewest = kCounted + 1;
    int best_word = 0;
    Word best_row = 0;
    for (int word = 0; word < length_; word++) {
      Word lacked_by_over[kCounted + 1] = {};
      for (const Column& column : open) {
        for (int count = kCounted - 1; count >= 0; count--) {
          lacked_by_over[count] |=
              ~column.bits[word] & (count ? lacked_by_over[count - 1] : ~Word{0});
        }
      }
      for (int count = 0; count < fewest; count++) {
        if (const Word rows = outside[word] & ~lacked_by_over[count]) {
          fewest = count;
          best_word = word;
          best_row = rows & -rows;
        }
      }
    }
    const auto lacks = [&](const Column& column) { return !(column.bits[best_word] & best_row); };
    return std::stable_partition(open.begin(), open.end(), lacks) - open.begin();
  }

  // Under constraints, dropping one item can make an earlier one needless.
  void drop_needless_items() {
    for (size_t place = best_.size(); place-- > 0;) {
      const Scope scope(*this);
      for (size_t other = 0; other < best_.size(); other++) {
        if (other != place) chosen_.push(best_[other]);
      }
      if (contains(wanted_, cover_of(chosen_items())) && is_allowed(support_)) {
        best_.erase(best_.begin() + place);
        if (problem_.is_constrained()) place = best_.size();
      }
    }
  }

  const DescriptionRequest& request_;
  const Word* wanted_ = nullptr;
  Support support_ = 0;
  std::vector<int> best_;
};

}  // namespace fim::FIM_INSTRUCTION_SET
