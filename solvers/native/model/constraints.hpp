// Pseudo-Boolean constraints, indexed for the search.
//
// Literals are as in DIMACS: variable v is v or -v. Item i is variable i + 1.
//
// A long sum over the items, such as the size or the price, is not kept as terms. It becomes a
// measure, like the support: a number whose range each node works out from its own candidates.
// So a node pays nothing for the thousands of items that it does not have.
#pragma once
#include <algorithm>
#include <array>
#include <cassert>
#include <cstdint>
#include <cstdlib>
#include <map>
#include <numeric>
#include <utility>
#include <vector>

namespace fim {

inline int variable_of(int item) { return item + 1; }

struct Term {
  int literal;
  int64_t coefficient;  // positive
};

// The first measures are sums over the covered transactions. The sums over items follow.
constexpr size_t kSupport = 0;
constexpr size_t kPositives = 1;
constexpr size_t kNegatives = 2;
constexpr size_t kUtility = 3;
constexpr size_t kFirstSum = 4;

// sum(terms) + sum(per_count * count) + per_measure * measure >= degree
struct Constraint {
  std::vector<Term> terms;
  std::array<int64_t, kFirstSum> per_count;
  int64_t degree;
  int measure = 0;
  int64_t per_measure = 0;
};

struct Use {
  int constraint;
  int64_t coefficient;
};

struct Measure {
  std::vector<int64_t> weights;  // by item; none for a count
  std::vector<Use> uses;
  // From constraints that say only "at most so much", of a measure that no item lowers.
  int64_t budget = INT64_MAX;
  int64_t least_weight = 0;
};

// Never changes, so all threads share one.
class ConstraintIndex {
 public:
  ConstraintIndex(int items, int variables, std::vector<Constraint> given)
      : items(items), variables(variables), constraints(std::move(given)), measures(kFirstSum) {
    factor_out_sums();
    for (size_t number = 0; number < constraints.size(); number++) {
      index(int(number));
    }
    for (int item = 0; item < items; item++) {
      if (mentions(variable_of(item))) mentioned_items.push_back(item);
    }
  }

  const std::vector<Use>& uses(int literal) const {
    return place_of(literal) < uses_.size() ? uses_[place_of(literal)] : uses_[0];
  }

  // In a term, and not just through a measure.
  bool mentions(int variable) const {
    return most_terms && (!uses(variable).empty() || !uses(-variable).empty());
  }

  bool is_weighed(int item) const {
    for (size_t measure = kFirstSum; measure < measures.size(); measure++) {
      if (measures[measure].weights[item]) return true;
    }
    return false;
  }

  // Choosing the item cannot break a constraint, as long as the support stays.
  bool is_harmless(int item) const { return can_harm_only(item, false); }
  bool harms_only_budgets(int item) const { return can_harm_only(item, true); }

  // A constraint may need the item, even where the support would stay without it.
  bool can_help(int item) const {
    for (size_t measure = kFirstSum; measure < measures.size(); measure++) {
      for (const Use& use : measures[measure].uses) {
        if (use.coefficient * measures[measure].weights[item] > 0) return true;
      }
    }
    return !uses(variable_of(item)).empty();
  }

  bool weighs_classes() const {
    return !measures[kPositives].uses.empty() || !measures[kNegatives].uses.empty();
  }

  // Whether each constraint says only that the utility is at least so much.
  bool demands_only_utility() const {
    return std::all_of(constraints.begin(), constraints.end(), [](const Constraint& constraint) {
      return constraint.per_count[kUtility] > 0 && is_only_on(constraint, kUtility);
    });
  }

  // Whether more utility can break a constraint.
  bool limits_utility() const {
    const std::vector<Use>& uses = measures[kUtility].uses;
    return std::any_of(uses.begin(), uses.end(),
                       [](const Use& use) { return use.coefficient < 0; });
  }

  const int items;
  const int variables;
  std::vector<Constraint> constraints;
  std::vector<Measure> measures;
  std::vector<int> mentioned_items;
  bool wants_high_support = false;
  bool wants_low_support = false;
  int64_t least_positives = 0;  // from constraints that say just that
  int64_t least_negatives = 0;
  size_t most_terms = 0;

 private:
  using Sum = std::vector<std::pair<int, int64_t>>;  // items and their weights
  static constexpr size_t kFewestItemsInASum = 4;
  static constexpr size_t kFewestItemsInOneOfManySums = 256;
  static constexpr size_t kMostSums = 8;

  static size_t place_of(int literal) { return 2 * size_t(std::abs(literal)) + (literal < 0); }

  bool is_on_item(const Term& term) const { return std::abs(term.literal) <= items; }

  // The constraint's terms on items, as a factor times a sum that is mostly positive.
  std::pair<int64_t, Sum> sum_of(const Constraint& constraint) const {
    Sum sum;
    int64_t divisor = 0;
    int64_t total = 0;
    for (const Term& term : constraint.terms) {
      if (!is_on_item(term)) continue;
      const int64_t weight = term.literal > 0 ? term.coefficient : -term.coefficient;
      sum.emplace_back(std::abs(term.literal) - 1, weight);
      divisor = std::gcd(divisor, weight);
      total += weight;
    }
    if (total < 0) divisor = -divisor;
    for (auto& [item, weight] : sum) {
      weight /= divisor;
    }
    std::sort(sum.begin(), sum.end());
    return {divisor, sum};
  }

  void factor_out_sums() {
    std::map<Sum, std::vector<Use>> uses_of_sum;
    for (size_t number = 0; number < constraints.size(); number++) {
      if (constraints[number].terms.size() < kFewestItemsInASum) continue;
      auto [factor, sum] = sum_of(constraints[number]);
      if (sum.size() >= kFewestItemsInASum) uses_of_sum[sum].push_back({int(number), factor});
    }
    const bool are_many = uses_of_sum.size() > kMostSums;
    for (const auto& [sum, uses] : uses_of_sum) {
      if (are_many && sum.size() < kFewestItemsInOneOfManySums) continue;
      if (measures.size() < kFirstSum + kMostSums) add_measure(sum, uses);
    }
  }

  void add_measure(const Sum& sum, const std::vector<Use>& uses) {
    Measure& measure = measures.emplace_back();
    measure.weights.resize(items);
    for (const auto& [item, weight] : sum) {
      measure.weights[item] += weight;
    }
    measure.least_weight = *std::min_element(measure.weights.begin(), measure.weights.end());
    measure.uses = uses;
    for (const Use& use : uses) {
      Constraint& constraint = constraints[use.constraint];
      std::vector<Term> others;
      for (const Term& term : constraint.terms) {
        if (!is_on_item(term)) {
          others.push_back(term);
        } else if (term.literal < 0) {
          constraint.degree -= term.coefficient;  // c * not x is c - c * x
        }
      }
      constraint.terms = std::move(others);
      constraint.measure = int(measures.size()) - 1;
      constraint.per_measure = use.coefficient;
      if (is_budget(constraint)) {
        measure.budget = std::min(measure.budget, constraint.degree / constraint.per_measure);
      }
    }
  }

  bool is_budget(const Constraint& constraint) const {
    const bool has_counts = constraint.per_count != std::array<int64_t, kFirstSum>{};
    return constraint.terms.empty() && !has_counts && constraint.per_measure < 0 &&
           measures[constraint.measure].least_weight >= 0;
  }

  void index(int number) {
    Constraint& constraint = constraints[number];
    std::stable_sort(constraint.terms.begin(), constraint.terms.end(),
                     [](const Term& a, const Term& b) { return a.coefficient > b.coefficient; });
    for (const Term& term : constraint.terms) {
      assert(term.coefficient > 0 && std::abs(term.literal) <= variables);
      uses_.resize(std::max(uses_.size(), place_of(term.literal) + 1));
      uses_[place_of(term.literal)].push_back({number, term.coefficient});
    }
    for (size_t count = 0; count < kFirstSum; count++) {
      const int64_t factor = constraint.per_count[count];
      if (factor) measures[count].uses.push_back({number, factor});
      wants_high_support |= count == kUtility ? factor != 0 : factor > 0;
      wants_low_support |= factor < 0;
    }
    note_least(constraint, kPositives, least_positives);
    note_least(constraint, kNegatives, least_negatives);
    most_terms = std::max(most_terms, constraint.terms.size());
  }

  static bool is_only_on(const Constraint& constraint, size_t count) {
    std::array<int64_t, kFirstSum> alone{};
    alone[count] = constraint.per_count[count];
    return constraint.per_count == alone && constraint.terms.empty() && !constraint.per_measure;
  }

  static void note_least(const Constraint& constraint, size_t count, int64_t& least) {
    const int64_t factor = constraint.per_count[count];
    if (factor > 0 && is_only_on(constraint, count)) {
      least = std::max(least, (constraint.degree + factor - 1) / factor);
    }
  }

  bool can_harm_only(int item, bool budgets) const {
    if (!uses(-variable_of(item)).empty()) return false;
    for (size_t measure = kFirstSum; measure < measures.size(); measure++) {
      for (const Use& use : measures[measure].uses) {
        const bool harms = use.coefficient * measures[measure].weights[item] < 0;
        if (harms && !(budgets && is_budget(constraints[use.constraint]))) return false;
      }
    }
    return true;
  }

  // Up to the last literal that has any: most variables are transactions, which seldom do.
  std::vector<std::vector<Use>> uses_{1};
};

}  // namespace fim
