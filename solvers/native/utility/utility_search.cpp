// The search for frequent targets where itemsets have a utility.
//
// The constraints say how much utility is wanted at least, and a node drops the candidates that
// cannot reach it. A node's own itemset comes first. Then come its branches, from the last
// candidate to the first: branch k holds candidate k and none before it. So the small branches on
// the most valuable items raise the leaders' bar early, and the rest of a node is one cube with
// the clause "some candidate before k".
#include <cmath>
#include <iterator>

#include "data/cover.hpp"
#include "data/extensions.hpp"
#include "search/generators.hpp"
#include "search/search.hpp"
#include "utility/floor.hpp"
#include "utility/projection.hpp"

namespace fim {
namespace {

// The itemset of a node that is about to be entered.
struct Totals {
  Support support = 0;
  Utility utility = 0;
  Utility reach = 0;  // no longer itemset below has more
};

// Hands out the rows of each candidate, from the last to the first. A row waits in the list of
// the candidate that it has next, so no candidate needs a list of all its rows.
class Sweep {
 public:
  Sweep(const Projection& node, Projector& memory)
      : node_(node),
        first_(memory.take_numbers(node.end)),
        next_(memory.take_numbers(node.count)),
        passed_(memory.take_numbers(node.count)),
        rows_(memory.take_rows(node.count)) {
    std::fill_n(first_, node.end, kNone);
    for (size_t place = 0; place < node.count; place++) {
      passed_[place] = 0;
      node.rows[place].rest = 0;  // from here on, of the candidates that were passed
      enlist(int(place));
    }
  }

  // The rows stay valid until the next call. Those with no later candidate are only counted.
  Projection take(int number, Totals& totals) {
    ValuedRow* end = rows_;
    for (int place = first_[number]; place != kNone;) {
      ValuedRow& row = node_.rows[place];
      const int passed = passed_[place]++, own = row.length - 1 - passed;
      assert(own >= 0 && row.numbers[own] == number && "a row waits for its next candidate");
      const Utility utility = row.utilities[own];
      *end = {row.numbers + own + 1,
              row.utilities + own + 1,
              passed,
              row.weight,
              row.own + utility,
              row.rest};
      totals.support += row.weight;
      totals.utility += end->own;
      totals.reach += passed ? end->reach() : 0;
      end += passed > 0;
      row.rest += gain(utility);
      const int following = next_[place];
      if (own) enlist(place);
      place = following;
    }
    return {rows_, size_t(end - rows_), node_.candidates, number + 1, node_.end};
  }

 private:
  static constexpr int kNone = -1;

  void enlist(int place) {
    const ValuedRow& row = node_.rows[place];
    next_[place] = std::exchange(first_[row.numbers[row.length - 1 - passed_[place]]], place);
  }

  const Projection& node_;
  int* const first_;   // by number
  int* const next_;    // by row
  int* const passed_;  // by row: how many of its candidates
  ValuedRow* const rows_;
};

class UtilitySearch final : public Search {
 public:
  UtilitySearch(const Problem& problem, const Request& request, const Target& target)
      : Search(problem, request),
        target_(target),
        utilities_(*problem.utilities),
        best_(std::get_if<BestByObjective>(&problem.goal)),
        is_constrained_(has_objective_ || !problem.index.demands_only_utility()),
        can_utility_harm_(utilities_.losses < 0 || problem.index.limits_utility()),
        projector_(data_.items, utilities_.losses < 0),
        cover_(utilities_.holders),
        extensions_(data_),
        generator_test_(data_),
        is_marked_(data_.items) {
    for (int item : utilities_.item_of_rank) {
      by_rank_.emplace_back(item, 0);
    }
  }

 private:
  static constexpr int kLongestRowListedAtOnce = 10;
  static constexpr int kMostCubesOfNode = 4;
  static constexpr int kFewestToOrder = 16;

  void search_cube(const std::vector<int8_t>& item_values) override {
    const Projector::Mark mark = projector_.mark();
    Totals totals;
    Projection node = rows_of_cube(totals);
    const auto by_cube = [&](int item, const Tally& tally) {
      if (item_values[item] > 0) return Fate::kChosen;
      return item_values[item] || tally.support < threshold_ ? Fate::kDropped : Fate::kKept;
    };
    if (totals.support >= threshold_) {
      projector_.sift(node, Projector::kAnyRoom, by_cube);
      totals.utility = projector_.take_chosen_utility();
      for (const ValuedRow* row = node.begin_rows(); row != node.end_rows(); row++) {
        totals.reach += row->reach();
      }
      if (constrain(node, totals)) {
        least_ = least_utility();
        enter(node, totals, !clause_.empty());
      }
    }
    projector_.release(mark);
  }

  // Those of its cover; with a clause, only those that can meet it.
  Projection rows_of_cube(Totals& totals) {
    const std::vector<int>* const cover = chosen_.empty() ? nullptr : &cover_.of(chosen_);
    const size_t count = cover ? cover->size() : data_.rows.rows;
    Projection node{projector_.take_rows(count), 0, by_rank_.data(), 0, data_.items};
    const Marked in_clause(*this, clause_);
    for (size_t place = 0; place < count; place++) {
      const int row = cover ? (*cover)[place] : int(place);
      totals.support += data_.weight(row);
      const auto is_marked = [this](int item) { return is_marked_[item]; };
      if (!clause_.empty() && std::none_of(data_.rows.begin(row), data_.rows.end(row), is_marked)) {
        continue;
      }
      const int64_t start = data_.rows.starts[row];
      const int length = int(data_.rows.length(row));
      node.rows[node.count] = {utilities_.ranks.data() + start,
                               utilities_.values.data() + start,
                               length,
                               data_.weight(row),
                               0,
                               0};
      node.count += length > 0;
    }
    budget_.spend(data_.items + 8 * count + cover_.take_work());
    return node;
  }

  // Sets is_marked_ for the items of some variables, while it lives.
  class Marked {
   public:
    Marked(UtilitySearch& search, const std::vector<int>& variables)
        : search_(search), variables_(variables) {
      set(true);
    }
    ~Marked() { set(false); }

   private:
    void set(bool value) {
      for (int variable : variables_) {
        search_.is_marked_[variable - 1] = value;
      }
    }

    UtilitySearch& search_;
    const std::vector<int>& variables_;
  };

  // With `has_clause`, only the branches on the items of the cube's clause are wanted.
  void enter(Projection node, Totals totals, bool has_clause = false) {
    const Scope scope(*this);
    assert(totals.support >= threshold_ && "infrequent candidates were sifted out");
    const Projector::Mark mark = projector_.mark();
    shrink(node, totals, has_clause);
    if ((has_clause || !is_never_closed()) && constrain(node, totals)) {
      budget_.reach_cube();
      if (!has_clause) report_own(node, totals);
      if (best_ && best_->is_utility_alone && !chosen_.empty()) raise_floor(node, totals);
      const int branches = order_candidates(node, has_clause);
      if (branches) branch(node, branches);
    }
    projector_.release(mark);
  }

  Utility least_utility() const {
    const Utility floor = best_ ? best_->utility_floor.load(std::memory_order_relaxed) : INT64_MIN;
    return std::max(constraints_.least_utility(), floor);
  }

  // With k candidates that are in all its rows, a node has 2^k itemsets whose utilities are known
  // at once. If enough of them reach some utility, the last leader will too.
  void raise_floor(const Projection& node, const Totals& totals) {
    const auto is_perfect = [&](const Column& column) {
      return column.support() == totals.support;
    };
    const int needed = int(std::ceil(std::log2(double(leaders_->wanted()) + 1)));
    if (std::count_if(node.candidates, node.candidates + node.end, is_perfect) < needed) return;
    std::vector<Utility> gains(node.end);
    for (const ValuedRow* row = node.begin_rows(); row != node.end_rows(); row++) {
      for (int place = 0; place < row->length; place++) {
        if (is_perfect(node.candidates[row->numbers[place]]))
          gains[row->numbers[place]] += row->utilities[place];
      }
    }
    const auto add_gain = [](Utility sum, Utility utility) { return sum + gain(utility); };
    if (std::accumulate(gains.begin(), gains.end(), totals.utility, add_gain) <= least_utility())
      return;
    const Utility floor = floor_of_subsets(totals.utility, gains, leaders_->wanted());
    assert(floor <= std::accumulate(gains.begin(), gains.end(), totals.utility, add_gain) &&
           "some itemset reaches the floor");
    Utility known = best_->utility_floor;
    while (known < floor && !best_->utility_floor.compare_exchange_weak(known, floor)) {
    }
  }

  // The rarest go first, as in the other searches. Returns how many of them are branches.
  int order_candidates(Projection& node, bool has_clause) {
    const auto is_rarer = [](const Column& a, const Column& b) {
      return a.support() < b.support();
    };
    if (!has_clause) {
      if (node.end >= kFewestToOrder) projector_.order(node, is_rarer);
      return node.end;
    }
    const Marked in_clause(*this, clause_);
    const auto is_wanted = [this](const Column& column) { return is_marked_[column.item()]; };
    projector_.order(node, [&](const Column& a, const Column& b) {
      return is_wanted(a) != is_wanted(b) ? is_wanted(a) : is_rarer(a, b);
    });
    return int(std::count_if(node.candidates, node.candidates + node.end, is_wanted));
  }

  // Each candidate that goes lowers the reach of the others, so this goes on until none does.
  void shrink(Projection& node, Totals& totals, bool has_clause) {
    const int room = is_constrained_ ? constraints_.room(Projector::kAnyRoom) : Projector::kAnyRoom;
    if (totals.reach < least_ || !room || !node.count) {
      node = {node.rows, 0, node.candidates, 0, 0};
      return;
    }
    const auto by_bounds = [this](int, const Tally& tally) {
      return tally.reach < least_ || tally.support < threshold_ ? Fate::kDropped : Fate::kKept;
    };
    const bool wants_generators = target_.perfect_extensions == PerfectExtensions::kForbidden;
    if (wants_generators) generator_test_.set_itemset(chosen_);
    projector_.sift(node, room, [&](int item, const Tally& tally) {
      if (by_bounds(item, tally) == Fate::kDropped) return Fate::kDropped;
      if (is_constrained_ && constraints_.outlook(item) < 0) return Fate::kDropped;
      const bool is_perfect = tally.support == totals.support;
      if (wants_generators && (is_perfect || !generator_test_.stays_minimal_with(item))) {
        return Fate::kDropped;
      }
      if (!is_perfect || has_clause || !is_needed_if_perfect(item)) return Fate::kKept;
      chosen_.push(item);
      if (problem_.index.mentions(variable_of(item))) constraints_.assign(variable_of(item));
      return Fate::kChosen;
    });
    totals.utility += projector_.take_chosen_utility();
    while (node.count > 1 && projector_.sift(node, room, by_bounds)) {
    }
    budget_.spend(projector_.take_work());
  }

  // Whether no result lacks an item that is in all its rows.
  bool is_needed_if_perfect(int item) const {
    if (target_.maximality != Maximality::kUnderConstraints) return target_.needs_witnesses();
    return !can_utility_harm_ && problem_.index.is_harmless(item);
  }

  // Such a candidate has been chosen by now, so any other is false in all that lies below.
  bool is_never_closed() {
    if (!target_.needs_witnesses() || chosen_.empty()) return false;
    const std::vector<int>& rows = cover_.of(chosen_);
    const bool is_extended = extensions_.has_perfect(
        chosen_, int(rows.size()), [&](int place) { return rows[place]; },
        [this](int item) { return is_needed_if_perfect(item); });
    budget_.spend(cover_.take_work() + extensions_.take_work());
    return is_extended;
  }

  // Tells the constraints what is left at a node. False if nothing below it can meet them.
  bool constrain(const Projection& node, const Totals& totals) {
    if (!is_constrained_) return true;
    const Column* const end = node.candidates + node.end;
    drop_all_but(node.candidates, end);
    constraints_.bound_support(0, totals.support);
    constraints_.bound_utility(utilities_.losses, std::max(totals.utility, totals.reach));
    constraints_.bound_sums(chosen_, optional_, node.candidates, end);
    if (!chosen_.empty()) bound_classes(totals.support, node.candidates, end);
    budget_.spend(40 + constraints_.take_work());
    return constraints_.propagate() && !loses_every_tie(totals.support);
  }

  void drop_all_but(const Column* candidates, const Column* end) {
    if (problem_.index.mentioned_items.empty()) return;
    std::vector<int> kept;
    std::transform(chosen_.begin(), chosen_.end(), std::back_inserter(kept), variable_of);
    for (const Column* candidate = candidates; candidate != end; candidate++) {
      kept.push_back(variable_of(candidate->item()));
    }
    const Marked is_kept(*this, kept);
    for (int item : problem_.index.mentioned_items) {
      if (!is_marked_[item]) constraints_.drop(item);
    }
    budget_.spend(problem_.index.mentioned_items.size());
  }

  void report_own(const Projection& node, const Totals& totals) {
    if (totals.utility < least_ || chosen_.empty()) return;
    assert(is_support_of_chosen(totals.support) && "merging rows loses no weight");
    assert(utilities_.losses <= totals.utility && totals.utility <= utilities_.gains);
    utility_ = totals.utility;
    if (!is_constrained_) return accepts_leaf() ? report(totals.support) : void();
    const Propagator::Mark mark = constraints_.mark();
    for (int number = 0; number < node.end; number++) {
      constraints_.drop(node.candidates[number].item());
    }
    if (constraints_.propagate()) report_if_allowed(totals.support);
    constraints_.undo(mark);
  }

  // Counts on the data alone, for assertions. On large data that would take too long.
  [[maybe_unused]] bool is_support_of_chosen(Support support) const {
    if (data_.rows.rows > 500) return true;
    Cover cover(utilities_.holders);
    for (int row : cover.of(chosen_)) {
      support -= data_.weight(row);
    }
    return support == 0;
  }

  bool accepts_leaf() override {
    if (is_probing()) return note_superset();
    if (target_.maximality == Maximality::kNone) return true;
    const std::vector<int>& rows = cover_.of(chosen_);
    const bool is_extensible = extensions_.has_frequent(
        chosen_, int(rows.size()), [&](int place) { return rows[place]; }, threshold_);
    budget_.spend(cover_.take_work() + extensions_.take_work());
    if (!is_extensible || target_.maximality == Maximality::kInData) return !is_extensible;
    return !probe_finds_superset<UtilitySearch>();
  }

  void branch(const Projection& node, int branches) {
    const size_t decisions = path_.size();
    for (int number = 0; number < branches; number++) {
      const int variable = variable_of(node.candidates[number].item());
      if (constraints_.value(variable) > 0) branches = number + 1;  // later ones would lack it
      path_.push(-variable);
    }
    Sweep sweep(node, projector_);
    for (int number = node.end - 1; number >= 0 && !has_found_superset_; number--) {
      if (number + 1 < branches && budget_.is_spent()) return defer(node, number + 1, decisions);
      Totals totals;
      const Projection child = sweep.take(number, totals);
      budget_.spend(8 + 8 * child.count);
      if (number >= branches) continue;
      heed_stop();
      if (is_constrained_) {
        heed_leaders();
        least_ = least_utility();
      }
      if (std::max(totals.utility, totals.reach) >= least_) choose(child, totals);
      path_.pop();
    }
  }

  // The candidate before the child's first.
  void choose(const Projection& child, const Totals& totals) {
    const int item = child.candidates[child.first - 1].item();
    assert(path_.top() == -variable_of(item) && "the earlier branches exclude it");
    path_.top() = variable_of(item);
    chosen_.push(item);
    if (is_constrained_) {
      const Propagator::Mark mark = constraints_.mark();
      constraints_.decide(item, true);
      if (constraints_.propagate() && !defer_if_too_deep()) enter(child, totals);
      constraints_.undo(mark);
    } else if (is_listed_at_once(child, totals)) {
      if (totals.utility >= least_) report_with(totals.utility, totals.support);
      if (totals.reach >= least_ && child.count) list_subsets(child, 0, child.rows->own);
    } else if (!defer_if_too_deep()) {
      enter(child, totals);
    }
    chosen_.pop();
  }

  // Most nodes are leaves, or have one short row.
  bool is_listed_at_once(const Projection& node, const Totals& totals) const {
    if (target_.perfect_extensions != PerfectExtensions::kOptional || is_probing()) return false;
    if (totals.reach < least_ || !node.count) return true;
    return node.count == 1 && node.rows->length <= kLongestRowListedAtOnce &&
           node.rows->weight >= threshold_;
  }

  // Adds to the chosen items each subset of the one row's candidates from `first` on.
  void list_subsets(const Projection& node, int first, Utility own) {
    const ValuedRow& row = *node.rows;
    assert(node.count == 1 && row.weight >= threshold_ && "every subset is frequent");
    Utility rest = 0;
    for (int place = row.length - 1; place >= first; rest += gain(row.utilities[place--])) {
      const Utility utility = own + row.utilities[place];
      if (utility + rest < least_) continue;
      chosen_.push(node.candidates[row.numbers[place]].item());
      if (utility >= least_) report_with(utility, row.weight);
      list_subsets(node, place + 1, utility);
      chosen_.pop();
    }
    budget_.spend(8);
  }

  void report_with(Utility utility, Support support) {
    utility_ = utility;
    report(support);
  }

  // The branches before `end`. The cube's own node has most of what is left, so it gives several.
  void defer(const Projection& node, int end, size_t decisions) {
    const int parts = is_node_of_cube(decisions) ? kMostCubesOfNode : 1;
    for (int part = parts; part > 0; part--) {
      const int first = end * (part - 1) / part;
      if (first == end) continue;
      path_.truncate(decisions + first);
      Cube& cube = deferred_.add(path_);
      std::vector<int>& wanted = end - first > 1 ? cube.clause : cube.literals;
      for (int number = first; number < end; number++) {
        wanted.push_back(variable_of(node.candidates[number].item()));
      }
      end = first;
    }
  }

  const Target target_;
  const Utilities& utilities_;
  const BestByObjective* const best_;  // null if every result is wanted
  const bool is_constrained_;          // by more than a least utility
  const bool can_utility_harm_;
  Utility least_ = 0;  // what the constraints and the leaders demand below the node
  Projector projector_;
  Cover cover_;
  Extensions extensions_;
  GeneratorTest generator_test_;
  std::vector<Column> by_rank_;
  std::vector<uint8_t> is_marked_;  // by item; see `Marked`
};

}  // namespace

Slice search_by_utility(const Problem& problem, const Request& request) {
  return UtilitySearch(problem, request, problem.target).run(request.cubes);
}

}  // namespace fim
