// Makes association rules from itemsets. fim2opb/queries/rules/plain_maker.py does the same.
#pragma once
#include <algorithm>
#include <array>
#include <atomic>
#include <cassert>
#include <iterator>
#include <numeric>
#include <vector>

#include "data/products.hpp"
#include "rules/subset_supports.hpp"

namespace fim {

// Each row is a rule: the items of its antecedent, then those of its consequent.
struct RulesView {
  RaggedView items;
  const int* antecedent_sizes;

  const int* arrow(size_t rule) const { return items.begin(rule) + antecedent_sizes[rule]; }
};

struct Rules {
  Ragged items;
  std::vector<int> antecedent_sizes;
  std::vector<int> tables;      // for each rule, its row of `counts`
  std::vector<Support> counts;  // distinct rows of three: the whole, antecedent and consequent
};

struct RuleShape {
  static constexpr uint8_t kLeft = 1;
  static constexpr uint8_t kRight = 2;
  const uint8_t* sides;  // for each item, where it may stand
  size_t longest_consequent;
  double least_confidence;  // a little below the threshold, which the caller applies exactly
};

// The next rule to try: an itemset, and which of its movable items are on the right.
struct RulePosition {
  size_t itemset;
  std::vector<int> moved;
};

// Moving an item to the consequent never raises the confidence, so the consequents of an itemset
// are searched depth first, and a branch ends where the confidence is too low.
class RuleMaker {
 public:
  RuleMaker(SubsetSupports& supports, const RuleShape& shape)
      : supports_(supports), shape_(shape) {}

  // Goes on from `position`, which it advances, until `end` or until the budget is spent.
  Rules make(const RaggedView& itemsets, const Support* supports, RulePosition& position,
             size_t end, uint64_t budget) {
    for (; position.itemset < end; position.itemset++) {
      if (!take_up(itemsets.begin(position.itemset), itemsets.end(position.itemset))) continue;
      bool has_more = true;
      while (has_more) {
        if (supports_.work() + rules_.items.values.size() + steps_++ > budget) {
          return std::move(rules_);
        }
        const bool may_grow = try_rule(position.moved, supports[position.itemset]);
        has_more = advance(position.moved, may_grow);
      }
    }
    return std::move(rules_);
  }

 private:
  // False if the itemset has an item that may stand on neither side.
  bool take_up(const int* first, const int* end) {
    assert(std::is_sorted(first, end) && "subsets are looked up by their rising items");
    items_.assign(first, end);
    is_right_.resize(items_.size());
    sides_.resize(2 * items_.size() + 2);
    movable_.clear();
    fixed_on_right_ = 0;
    for (size_t place = 0; place < items_.size(); place++) {
      const uint8_t sides = shape_.sides[items_[place]];
      if (!sides) return false;
      is_right_[place] = sides == RuleShape::kRight;
      fixed_on_right_ += is_right_[place];
      if (sides == (RuleShape::kLeft | RuleShape::kRight)) movable_.push_back(place);
    }
    without_each_.clear();
    if (!fixed_on_right_) supports_.without_each(items_, without_each_);
    return true;
  }

  void split(const std::vector<int>& moved) {
    for (int each : moved) {
      is_right_[movable_[each]] = true;
    }
    // Each item is written to both sides and kept on one, which needs no branch.
    const size_t length = items_.size();
    int* const left = sides_.data();
    int* const right = left + length + 1;
    int* left_end = left;
    int* right_end = right;
    for (size_t place = 0; place < length; place++) {
      *left_end = *right_end = items_[place];
      left_end += 1 - is_right_[place];
      right_end += is_right_[place];
    }
    left_ = {left, size_t(left_end - left)};
    right_ = {right, size_t(right_end - right)};
    for (int each : moved) {
      is_right_[movable_[each]] = false;
    }
  }

  // Returns whether a longer consequent could make a rule.
  bool try_rule(const std::vector<int>& moved, Support support) {
    const size_t on_right = fixed_on_right_ + moved.size();
    if (on_right == items_.size() || on_right > shape_.longest_consequent) return false;
    if (!on_right) return true;
    const Support limit = Support(std::min(support / shape_.least_confidence, 1e18));
    // An item that fails alone on the right fails with any others.
    if (!without_each_.empty() && without_each_[movable_[moved.back()]] > limit) return false;
    const bool is_known = on_right == 1 && !without_each_.empty();
    split(moved);
    const Support of_antecedent =
        is_known ? without_each_[movable_[moved[0]]] : supports_.of(left_, limit);
    if (of_antecedent > limit) return false;
    add({support, of_antecedent, supports_.of(right_)});
    return on_right < shape_.longest_consequent;
  }

  // To the next subset of the movable items; false after the last.
  bool advance(std::vector<int>& moved, bool may_grow) const {
    const int last = int(movable_.size()) - 1;
    if (may_grow && (moved.empty() ? -1 : moved.back()) < last) {
      moved.push_back(last);
      return true;
    }
    for (; !moved.empty(); moved.pop_back()) {
      const int before = moved.size() > 1 ? moved[moved.size() - 2] : -1;
      if (--moved.back() > before) return true;
    }
    return false;
  }

  void add(const std::array<Support, 3>& counts) {
    assert(left_.size() && right_.size() && left_.size() + right_.size() == items_.size());
    assert(counts[0] <= counts[1] && counts[0] <= counts[2] && "a subset is no rarer");
    std::vector<int>& values = rules_.items.values;
    values.insert(values.end(), left_.begin(), left_.end());
    values.insert(values.end(), right_.begin(), right_.end());
    rules_.items.close_row();
    rules_.antecedent_sizes.push_back(left_.size());
    const size_t table = table_of(counts);
    rules_.tables.push_back(table);
    if (table * counts.size() == rules_.counts.size()) {
      rules_.counts.insert(rules_.counts.end(), counts.begin(), counts.end());
    }
  }

  size_t table_of(const std::array<Support, 3>& counts) {
    constexpr int kBits = 21;  // three small counts make a key of one word, which is quicker
    const bool are_small = (counts[1] | counts[2]) >> kBits == 0;
    std::array<Support, 3> key = counts;
    if (are_small) key[0] = (counts[0] << kBits | counts[1]) << kBits | counts[2];
    const std::string_view bytes = bytes_of(key.data(), are_small ? 1 : key.size());
    return tables_.number(bytes, bytes.data() + sizeof key);
  }

  SubsetSupports& supports_;
  const RuleShape shape_;
  Rules rules_;
  Vocabulary tables_;
  uint64_t steps_ = 0;
  std::vector<int> items_, movable_, is_right_;
  std::vector<int> sides_;  // room for the next two
  ItemSpan left_, right_;
  size_t fixed_on_right_ = 0;
  std::vector<Support> without_each_;
};

// X ⇒ Y is redundant if a non-empty proper subset of X gives Y with at least its confidence.
class RedundancyTest {
 public:
  RedundancyTest(SubsetSupports& supports, const std::atomic<bool>& is_stopped)
      : supports_(supports), is_stopped_(is_stopped) {}

  bool is_redundant(const RulesView& rules, size_t rule, const Support* counts) {
    left_.assign(rules.items.begin(rule), rules.arrow(rule));
    right_.assign(rules.arrow(rule), rules.items.end(rule));
    support_ = counts[0];
    of_antecedent_ = counts[1];
    of_consequent_ = counts[2];
    return has_better_subset(0);
  }

 private:
  bool is_as_confident(Support support, Support of_antecedent) const {
    return difference_of_products(support, of_antecedent_, support_, of_antecedent) >= 0;
  }

  // Among those that lack some of the items from `first` on. The nearest subsets come first,
  // since they settle most rules.
  bool has_better_subset(size_t first) {
    if (left_.size() == 1 || is_stopped_.load(std::memory_order_relaxed)) return false;
    std::vector<size_t> promising;
    for (size_t place = first; place < left_.size(); place++) {
      const int item = take_out(place);
      whole_.clear();
      std::merge(left_.begin(), left_.end(), right_.begin(), right_.end(),
                 std::back_inserter(whole_));
      const Support support = supports_.of(whole_);
      const Support exceptions = supports_.of(left_) - support;
      assert(support >= support_ && exceptions >= of_antecedent_ - support_ &&
             "a smaller antecedent keeps every row and every exception");
      left_.insert(left_.begin() + place, item);
      if (is_as_confident(support, support + exceptions)) return true;
      // A smaller subset keeps these exceptions, and at best covers all of the consequent.
      if (is_as_confident(of_consequent_, of_consequent_ + exceptions)) promising.push_back(place);
    }
    for (size_t place : promising) {
      const int item = take_out(place);
      const bool is_found = has_better_subset(place);
      left_.insert(left_.begin() + place, item);
      if (is_found) return true;
    }
    return false;
  }

  int take_out(size_t place) {
    const int item = left_[place];
    left_.erase(left_.begin() + place);
    return item;
  }

  SubsetSupports& supports_;
  const std::atomic<bool>& is_stopped_;
  std::vector<int> left_, right_, whole_;
  Support support_ = 0, of_antecedent_ = 0, of_consequent_ = 0;
};

// The rules' numbers by rising rank, then antecedent, then consequent.
inline std::vector<int64_t> order_rules(const RulesView& rules, const int64_t* ranks) {
  std::vector<int64_t> order(rules.items.rows);
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](int64_t a, int64_t b) {
    if (ranks[a] != ranks[b]) return ranks[a] < ranks[b];
    const auto [in_a, in_b] =
        std::mismatch(rules.items.begin(a), rules.arrow(a), rules.items.begin(b), rules.arrow(b));
    if (in_a != rules.arrow(a)) return in_b != rules.arrow(b) && *in_a < *in_b;
    if (in_b != rules.arrow(b)) return true;
    return std::lexicographical_compare(in_a, rules.items.end(a), in_b, rules.items.end(b));
  });
  return order;
}

}  // namespace fim
