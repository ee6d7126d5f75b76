// What the depth-first searches share: the decisions so far, the budget, and the work at a leaf.
#pragma once
#include <algorithm>
#include <cassert>
#include <memory>
#include <utility>
#include <vector>

#include "data/arena.hpp"
#include "model/problem.hpp"
#include "search/budget.hpp"
#include "search/cubes.hpp"
#include "search/slice.hpp"

namespace fim {

class Search {
 public:
  Search(const Problem& problem, const Request& request)
      : problem_(problem),
        data_(problem.data),
        threshold_(problem.threshold),
        budget_(request.budget, problem.has_idle_thread),
        constraints_(problem.root),
        path_(problem.index.variables),
        chosen_(data_.items),
        optional_(data_.items),
        writer_(slice_, data_, request),
        leaders_(leaders_of(problem.goal)),
        has_objective_(std::holds_alternative<BestByObjective>(problem.goal) && !request.is_probe),
        lists_utilities_(problem.utilities && !request.count_only),
        deepest_(std::clamp<size_t>(kMostColumnsHeld / (data_.columns.size() + 1), 32, 512)) {}
  virtual ~Search() = default;

  Slice run(const std::vector<Cube>& cubes) {
    for (const Cube& cube : cubes) {
      budget_.begin_cube();
      if (slice_.cubes_begun && budget_.is_spent()) break;
      slice_.cubes_begun++;
      begin(cube);
    }
    assert(depth_ == 0 && path_.empty() && chosen_.empty() && "every node has been left");
    assert((cubes.empty() || slice_.cubes_begun) && "every slice gets somewhere");
    while (!slice_.leaders.empty() && leaders_->excludes(slice_.leaders.rbegin()->first)) {
      slice_.leaders.erase(std::prev(slice_.leaders.end()));
    }
    slice_.rest = std::move(deferred_.cubes);
    return std::move(slice_);
  }

 protected:
  // Gives back, when a node is left, all that the node took.
  class Scope {
   public:
    explicit Scope(Search& search)
        : search_(search),
          columns_(search.columns_.mark()),
          words_(search.words_.mark()),
          path_(search.path_.size()),
          chosen_(search.chosen_.size()),
          optional_(search.optional_.size()) {
      search_.depth_++;
    }
    ~Scope() {
      search_.depth_--;
      search_.columns_.release(columns_);
      search_.words_.release(words_);
      search_.path_.truncate(path_);
      search_.chosen_.truncate(chosen_);
      search_.optional_.truncate(optional_);
    }

   private:
    Search& search_;
    Arena<Column>::Mark columns_;
    Arena<Word>::Mark words_;
    size_t path_;
    size_t chosen_;
    size_t optional_;
  };

  // Searches below the cube, whose literals are in path_ and whose true items are in chosen_.
  virtual void search_cube(const std::vector<int8_t>& item_values) = 0;

  // Called for each family that meets the constraints.
  virtual bool accepts_leaf() { return true; }

  // Whatever of the cube is not searched goes to deferred_.
  virtual void begin(Cube cube) {
    if (!cube.is_folded()) return solve(cube);
    solve(unfold_one(cube));
    if (cube.is_folded()) deferred_.cubes.push_back(cube);
  }

  void solve(const Cube& cube) {
    if (!problem_.is_consistent) return;
    const Scope scope(*this);
    const Propagator::Mark mark = constraints_.mark();
    std::vector<int8_t> item_values(data_.items);
    size_t true_literals = 0;
    for (int literal : cube.literals) {
      const int variable = std::abs(literal);
      path_.push(literal);
      true_literals += literal > 0;
      if (problem_.index.mentions(variable)) constraints_.assign(literal);
      if (variable > data_.items) continue;
      item_values[variable - 1] = literal > 0 ? 1 : -1;
      if (literal > 0) chosen_.push(variable - 1);
    }
    heed_leaders();
    clause_ = cube.clause;
    decisions_in_cube_ = path_.size();
    is_cube_deep_ = true_literals >= DeferredCubes::kLong;
    if (constraints_.propagate()) search_cube(item_values);
    constraints_.undo(mark);
  }

  // Leaves the branch just decided to another slice, if stack or memory would grow too large.
  bool defer_if_too_deep() {
    if (depth_ < deepest_) return false;
    deferred_.add(path_);
    budget_.exhaust();
    return true;
  }

  // Puts aside a node's branches from `next` on. The cube's own node holds most of what is left,
  // so its branches become cubes of their own, for many workers at once.
  void defer_branches(const Column* next, const Column* end, size_t decisions_at_node) {
    if (!is_node_of_cube(decisions_at_node) || is_cube_deep_) {
      deferred_.add_or_fold(path_);
      return;
    }
    for (end = next + std::min(end - next, kMostCubesOfNode); next != end; next++) {
      deferred_.add(path_).literals.push_back(variable_of(next->item()));
      path_.push(-variable_of(next->item()));
    }
    deferred_.add(path_);
  }

  bool is_node_of_cube(size_t decisions) const { return decisions == decisions_in_cube_; }

  // For maximality under constraints, a second search looks for a superset of chosen_ that meets
  // them. That probe's `accepts_leaf` calls `note_superset`, and it ends at the first.
  template <class Probe>
  bool probe_finds_superset() {
    if (!probe_) {
      const Request whole{{}, 0, true, true};
      probe_ = std::make_unique<Probe>(problem_, whole, target_named("all"));
    }
    probe_->size_to_exceed_ = chosen_.size();
    probe_->has_found_superset_ = false;
    const uint64_t work_before = probe_->budget_.work();
    std::vector<Cube>& cubes = probe_->deferred_.cubes;  // those that lay too deep, and the first
    cubes.assign(1, Cube{});
    for (int item : chosen_) {
      cubes[0].literals.push_back(variable_of(item));
    }
    while (!cubes.empty() && !probe_->has_found_superset_) {
      const Cube cube = std::move(cubes.back());
      cubes.pop_back();
      probe_->budget_.lift();
      probe_->begin(cube);
    }
    budget_.spend(probe_->budget_.work() - work_before);
    return probe_->has_found_superset_;
  }

  bool is_probing() const { return size_to_exceed_; }

  // Returns false, since a probe reports nothing.
  bool note_superset() {
    has_found_superset_ |= chosen_.size() + optional_.size() > size_to_exceed_;
    return false;
  }

  void heed_stop() const {
    if (problem_.is_stopped.load(std::memory_order_relaxed)) throw Stopped{};
  }

  // Another thread may have found better ones.
  void heed_leaders() {
    if (has_objective_) constraints_.demand_objective(leaders_->least_value());
  }

  // Whether chosen_, which has this support, and its supersets can at best tie and then lose.
  bool loses_every_tie(Support support) {
    if (!has_objective_) return false;
    const int64_t value = constraints_.greatest_objective();
    return value == leaders_->least_value() &&
           leaders_->excludes({0, value, start_of_key(support)});
  }

  // Ties go by support, then shortness, then natural order.
  std::string key_of_chosen(Support support) {
    counted_.assign(chosen_.begin(), chosen_.end());
    std::sort(counted_.begin(), counted_.end());
    std::string key = start_of_key(support);
    for (int item : counted_) {
      key += {char(item >> 16), char(item >> 8), char(item)};
    }
    return key;
  }

  void offer_chosen(Rank rank, Support support) {
    budget_.spend(200 + 4 * rank.key.size());
    if (!leaders_->offer(rank)) return;
    std::vector<int> items(chosen_.begin(), chosen_.end());
    std::sort(items.begin(), items.end());
    slice_.leaders.emplace(std::move(rank), Leader{std::move(items), support, utility_});
  }

  // The itemset will be chosen_, which has this support, with some of the candidates. The nodes'
  // own columns do not tell the classes apart, so this counts on the whole data.
  void bound_classes(Support support, const Column* candidates, const Column* end) {
    if (!problem_.index.weighs_classes()) return;
    const Classes& classes = *problem_.classes;
    counted_.assign(chosen_.begin(), chosen_.end());
    const Support positives = classes.positives(counted_);
    const ClassCounts high{positives, support - positives};
    ClassCounts low = candidates == end ? high : ClassCounts{0, 0};
    if (candidates != end && problem_.index.wants_low_support) {
      for (const Column* candidate = candidates; candidate != end; candidate++) {
        counted_.push_back(candidate->item());
      }
      low = {classes.positives(counted_), classes.negatives(counted_)};
    }
    budget_.spend(20 + counted_.size() * (classes.words() / 4 + 1));
    constraints_.bound_classes(low, high);
  }

  // Whether the chosen items with this one cover as many of each class as the constraints ask.
  bool keeps_enough_of_classes(const Column& candidate) {
    const ConstraintIndex& index = problem_.index;
    if (candidate.support() < index.least_positives + index.least_negatives) return false;
    counted_.assign(chosen_.begin(), chosen_.end());
    counted_.push_back(candidate.item());
    budget_.spend(20 + counted_.size() * (problem_.classes->words() / 4 + 1));
    const Support positives = problem_.classes->positives(counted_);
    return positives >= index.least_positives &&
           candidate.support() - positives >= index.least_negatives;
  }

  // Reports chosen_ joined with each subset of optional_.
  void report(Support support) {
    assert((support < threshold_) == problem_.target.is_infrequent);
    budget_.spend(writer_.add_family(chosen_, optional_, support));
    if (lists_utilities_) slice_.utilities.push_back(utility_);
  }

  // As `report`, for those of the itemsets that meet the constraints. No candidate is left.
  void report_if_allowed(Support support) {
    if (chosen_.empty() && optional_.empty()) return;
    const Propagator::Mark mark = constraints_.mark();
    constraints_.bound_support(support, support);
    constraints_.bound_utility(utility_, utility_);
    bound_classes(support, nullptr, nullptr);
    constraints_.bound_sums(chosen_, optional_, nullptr, nullptr);
    if (constraints_.propagate()) {
      const size_t weighed = last_weighed_optional();
      if (weighed == optional_.size() || constraints_.is_entailed()) {
        list_shown(0, support);
      } else {
        branch_on_optional(weighed, support);
      }
    }
    constraints_.undo(mark);
  }

  const Problem& problem_;
  const Database& data_;
  const Support threshold_;
  Budget budget_;
  Propagator constraints_;
  Stack path_;               // the decisions, as a cube
  Stack chosen_;             // the items that are true, by decision or by force
  Stack optional_;           // items that may be true or false at no cost in support
  std::vector<int> clause_;  // the cube's
  Arena<Column> columns_;
  Arena<Word> words_;
  DeferredCubes deferred_;
  Slice slice_;
  ResultWriter writer_;
  Leaders* const leaders_;  // null if every result is wanted
  const bool has_objective_;
  Utility utility_ = 0;  // of chosen_ when that is reported, if the problem has utilities
  bool has_found_superset_ = false;

 private:
  static constexpr std::ptrdiff_t kMostCubesOfNode = 64;
  static constexpr size_t kMostColumnsHeld = 1 << 20;

  // The place in optional_ of an item that weighs in a measure, or the size if there is none.
  size_t last_weighed_optional() const {
    for (size_t place = optional_.size(); place > 0; place--) {
      if (problem_.index.is_weighed(optional_[place - 1])) return place - 1;
    }
    return optional_.size();
  }

  void branch_on_optional(size_t place, Support support) {
    budget_.spend(40);
    std::swap(optional_[place], optional_.top());
    const int item = optional_.pop();
    report_if_allowed(support);
    chosen_.push(item);
    report_if_allowed(support);
    chosen_.pop();
    optional_.push(item);
    std::swap(optional_[place], optional_.top());
  }

  // Lists the values of the further patterns' items, from the `next` on.
  void list_shown(size_t next, Support support) {
    const std::vector<int>& shown = problem_.shown;
    while (next < shown.size() && constraints_.value(shown[next])) {
      next++;
    }
    if (next == shown.size()) {
      if (hidden_values_exist() && accepts_leaf()) report_with_shown(support);
      return;
    }
    const Scope scope(*this);
    const Propagator::Mark mark = constraints_.mark();
    path_.push(shown[next]);
    if (!defer_if_too_deep() && constraints_.assume(shown[next])) list_shown(next + 1, support);
    constraints_.undo(mark);

    path_.top() = -shown[next];
    budget_.spend(constraints_.take_work());
    if (budget_.is_spent()) {
      deferred_.add_or_fold(path_);
    } else if (constraints_.assume(-shown[next])) {
      list_shown(next + 1, support);
    }
    constraints_.undo(mark);
  }

  void report_with_shown(Support support) {
    if (has_objective_) return offer_by_objective(support);
    if (problem_.shown.empty()) return report(support);
    std::vector<int> others;
    for (int variable : problem_.shown) {
      if (constraints_.value(variable) > 0) others.push_back(variable - 1);
    }
    budget_.spend(writer_.add_set(chosen_, others, support));
  }

  // The part of a key that orders by support and then by shortness.
  std::string start_of_key(Support support) const {
    const uint64_t digits = ~uint64_t(support) << 24 | chosen_.size();
    std::string key;
    for (int shift = 56; shift >= 0; shift -= 8) {
      key += char(digits >> shift);
    }
    return key;
  }

  void offer_by_objective(Support support) {
    const int64_t value = constraints_.greatest_objective();
    if (value >= leaders_->least_value()) offer_chosen({0, value, key_of_chosen(support)}, support);
    heed_leaders();
  }

  // Plain DPLL, in a loop because there may be more variables than a call stack has room for.
  bool hidden_values_exist() {
    const std::vector<int>& hidden = problem_.hidden;
    std::vector<std::pair<size_t, Propagator::Mark>> untried;
    const Propagator::Mark start = constraints_.mark();
    bool is_consistent = true;
    for (size_t next = 0; is_consistent ? next < hidden.size() : !untried.empty(); next++) {
      if (!is_consistent) {
        heed_stop();
        next = untried.back().first;
        constraints_.undo(untried.back().second);
        untried.pop_back();
        is_consistent = constraints_.assume(hidden[next]);
      } else if (!constraints_.value(hidden[next])) {
        untried.emplace_back(next, constraints_.mark());
        is_consistent = constraints_.assume(-hidden[next]);
      }
    }
    constraints_.undo(start);
    return is_consistent;
  }

  const bool lists_utilities_;
  const size_t deepest_;
  std::unique_ptr<Search> probe_;
  size_t size_to_exceed_ = 0;  // not zero in the probe
  std::vector<int> counted_;
  size_t depth_ = 0;
  size_t decisions_in_cube_ = 0;
  bool is_cube_deep_ = false;
};

}  // namespace fim
