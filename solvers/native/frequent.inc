// The search for frequent, closed and maximal itemsets. dispatch.cpp includes this once for
// each instruction set.
//
// A node holds the columns that are still frequent: witnesses (items decided false), then
// candidates (undecided). A branch makes one candidate true; after it, that candidate is a
// witness. The node's own itemset, with every candidate false, comes last, so that at any
// point the rest of a node is one cube.
//
// Template arguments: W is the columns' length in words, 0 for any length, or kRowLists.
// C says whether there are linear constraints.

class FrequentSearch final : public Walk {
 public:
  FrequentSearch(const Problem& problem, uint64_t budget, bool count_only, Rule rule)
      : Walk(problem, budget, count_only), rule_(rule), tally_(problem.dense ? 0 : problem.items) {}

 private:
  static constexpr int kRowLists = -1;

  struct Node {
    Column *witnesses, *candidates, *end;
    int support;
    int words = 0;
    const Word* cover = nullptr;
    bool is_root = false;
  };

  // What a node takes over from its parent.
  struct Heritage {
    const Column *witnesses, *witnesses_end, *candidates, *end;
  };

  void search_cube(const std::vector<int8_t>& values) override {
    const auto mark = numbers_.mark();
    problem_.constrained ? start<true>(values) : start<false>(values);
    numbers_.release(mark);
  }

  template <bool C>
  void start(const std::vector<int8_t>& values) {
    Node root{columns_.take(problem_.columns.size()), nullptr, nullptr, problem_.transactions};
    root.end = root.witnesses;
    std::vector<Column> held;
    for (const Column& c : problem_.columns) {
      if (values[c.item] > 0) held.push_back(c);
      if (values[c.item] < 0) *root.end++ = c;
    }
    root.candidates = root.end;
    for (const Column& c : problem_.columns)
      if (!values[c.item]) *root.end++ = c;
    work_ += 8 * problem_.items;
    if (held.size() < chosen_.size || root.support < threshold_) return;
    const Heritage all{root.witnesses, root.candidates, root.candidates, root.end};

    if (problem_.dense) {
      const int words = words_for(root.support);
      Word* cover = words_.take(words);
      set_first_bits(cover, root.support);
      for (const Column& c : held) intersect<0>(cover, cover, c.bits, words);
      const int support = count_long(cover, cover, words);
      if (support >= threshold_) enter<0, C>(all, cover, words, support);
    } else if (held.empty()) {
      if (std::none_of(root.witnesses, root.candidates, [&](const Column& w) { return ends_branch(w, root.support); }))
        branch_on_rows<C>(root, nullptr);
    } else {
      std::vector<int> rows;
      std::copy_if(held[0].rows, held[0].rows + held[0].support, std::back_inserter(rows), [&](int t) {
        return std::all_of(held.begin() + 1, held.end(), [&](const Column& c) {
          return std::binary_search(problem_.row_begin(t), problem_.row_end(t), c.item);
        });
      });
      if (int(rows.size()) >= threshold_) enter_rows<C>(all, index_columns(root), rows.data(), int(rows.size()));
    }
  }

  // A witness in every transaction of the cover could be added to anything below.
  bool ends_branch(const Column& witness, int support) const {
    return witness.support == support && rule_ != Rule::Frequent &&
           (rule_ != Rule::MaximalConstrained || problem_.harmless(witness.item));
  }

  // Decides, where the rule allows, a candidate that is in every transaction of the cover.
  template <bool C>
  bool absorb(int item) {
    if (rule_ == Rule::Frequent) {
      if (C && (problem_.index.mentions(item + 1) || !problem_.shown.empty())) return false;
      if (!count_only_ && optional_.size == kMostOptionalWritten) return false;
      optional_.push(item);
      return true;
    }
    if (C && rule_ == Rule::MaximalConstrained && !problem_.harmless(item)) return false;
    if (C) linear_.assign(item + 1);
    chosen_.push(item);
    return true;
  }

  // Builds and searches a node. True means that the itemset is frequent with all of its
  // inherited candidates, so that no later sibling holds a maximal itemset.
  template <int W, bool C>
  bool enter(const Heritage& from, const Word* cover, int words, int support) {
    Scope scope(*this);
    const int threshold = threshold_;
    const size_t witnesses = rule_ == Rule::Frequent ? 0 : from.witnesses_end - from.witnesses;
    const size_t inherited = witnesses + (from.end - from.candidates);
    work_ += 40 + inherited * (W ? W + 1 : words / 4 + 4);
    Column* const middle = columns_.take(inherited + 2) + witnesses + 1;
    Column *first = middle, *end = middle;

    bool none_dropped = true;
    for (const Column* c = from.candidates; c != from.end; c++) {
      if (C && rule_ == Rule::Frequent && linear_.outlook(c->item + 1) < 0) {
        linear_.assign(-(c->item + 1));
        continue;
      }
      const int count = count_both<W>(cover, c->bits, words);
      if (count == support && absorb<C>(c->item)) continue;
      if (C && count < threshold) linear_.assign(-(c->item + 1));
      *end = {c->item, count, {c->bits}};
      end += count >= threshold;
      none_dropped &= count >= threshold;
    }
    if (C) {
      linear_.narrow_support(0, support);
      if (!linear_.propagate()) return false;
    }

    if (rule_ == Rule::Maximal || (C && problem_.index.wants_low_support)) {
      Word fixed[W ? W : 1];
      Word* joint = W ? fixed : words_.take(words);
      const int joint_support = look_ahead<W>(joint, cover, words, support, middle, end);
      if (rule_ == Rule::Maximal && joint_support >= threshold) {
        report_if_maximal<W, C>(from, middle, end, joint, words, joint_support);
        return none_dropped;
      }
      if (C) linear_.narrow_support(joint_support, support);
      if (C && !linear_.propagate()) return false;
    }

    for (const Column* w = from.witnesses + witnesses; w != from.witnesses;) {  // newest first
      w--;
      const Column narrowed{w->item, count_both<W>(cover, w->bits, words), {w->bits}};
      if (ends_branch(narrowed, support)) return false;
      first[-1] = narrowed;
      first -= narrowed.support >= threshold;
    }

    Node node{first, middle, end, support, words, cover};
    sort_candidates(node);
    if (W != 1 && worth_compacting(node)) {
      node.words = words_for(support);
      const size_t count = end - first;
      Word* matrix = words_.take((count + 1) * node.words + count);
      compact(first, count, cover, words, matrix + node.words, node.words, matrix + (count + 1) * node.words);
      set_first_bits(matrix, support);
      node.cover = matrix;
      work_ += count * words;
    }
    branch_on_bits<W, C>(node, words);
    return false;
  }

  static bool worth_compacting(const Node& node) {
    return 4 * words_for(node.support) <= 3 * node.words && node.end - node.candidates >= kCompactFrom;
  }
  static constexpr int kCompactFrom = FIM_PEXT ? 8 : 12;

  // The support with every candidate true, or any number below the threshold.
  template <int W>
  int look_ahead(Word* joint, const Word* cover, int words, int support, const Column* c, const Column* end) {
    std::copy(cover, cover + (W ? W : words), joint);
    for (; c != end && support >= threshold_; c++) {
      support = count_both<W>(joint, c->bits, words);
      intersect<W>(joint, joint, c->bits, words);
    }
    return support;
  }

  template <int W, bool C>
  void report_if_maximal(const Heritage& from, const Column* c, const Column* end, const Word* cover,
                         int words, int support) {
    for (const Column* w = from.witnesses_end; w != from.witnesses;)
      if (count_both<W>(cover, (--w)->bits, words) >= threshold_) return;
    for (; c != end; c++) {
      chosen_.push(c->item);
      if (C) path_.push(c->item + 1), linear_.assign(c->item + 1);
    }
    if (!C) report(support);
    else if (linear_.propagate()) complete(support);
  }

  static void sort_candidates(Node& node) {
    if (node.end - node.candidates > 24) return std::sort(node.candidates, node.end, rarer);
    for (Column* next = node.candidates; next != node.end; next++) {
      const Column moved = *next;
      Column* gap = next;
      for (; gap != node.candidates && gap[-1].support > moved.support; gap--) *gap = gap[-1];
      *gap = moved;
    }
  }

  template <int W, bool C>
  void branch_on_bits(Node& node, int words_before) {
    if (W && node.words == words_before) return branch<W, C>(node);
    if constexpr (!C) switch (node.words) {
      case 1: return branch<1, C>(node);
      case 2: return branch<2, C>(node);
      case 3: return branch<3, C>(node);
      case 4: return branch<4, C>(node);
    }
    branch<0, C>(node);
  }

  template <int W, bool C>
  void branch(Node& node) {
    if (W <= 0) note_arrival();
    if (C) order_by_constraints(node);
    Word fixed[W > 0 ? W : 1];
    Word* cover = W ? fixed : words_.take(node.words);
    const size_t decisions = path_.size;
    const bool shareable = W == kRowLists && !C && node.is_root;
    Column* const stop = shareable ? bring_clause_forward(node) : node.end;
    const int* place = W == kRowLists ? index_columns(node) : nullptr;

    for (Column* c = node.candidates; c != stop; c++) {
      if (c != node.candidates && spent())
        return shareable ? defer_in_halves(c, stop) : defer_branches(c, stop, decisions);
      const Heritage from{node.witnesses, c, c + 1, node.end};
      const auto mark = linear_.mark();
      bool siblings_subsumed = false;
      path_.push(c->item + 1);
      chosen_.push(c->item);
      if (!C || linear_.assume(c->item + 1)) {
        if constexpr (W == kRowLists) {
          enter_rows<C>(from, place, c->rows, c->support);
        } else {
          intersect<W>(cover, node.cover, c->bits, node.words);
          siblings_subsumed = enter<W, C>(from, cover, node.words, c->support);
        }
      }
      chosen_.size--;
      path_.top() = -(c->item + 1);
      if (C) heed_stop(), linear_.undo(mark);
      if (siblings_subsumed || (C && (superset_found_ || !linear_.assume(-(c->item + 1))))) return;
    }
    if (!shareable || one_of_.empty()) report_own_itemset<C>(node);
  }

  // Candidates that the constraints made false become witnesses; those made true go first.
  void order_by_constraints(Node& node) {
    const auto value = [&](const Column& c) { return linear_.outlook(c.item + 1); };
    if (std::none_of(node.candidates, node.end, value)) return;
    node.candidates = std::stable_partition(node.candidates, node.end, [&](const Column& c) { return value(c) < 0; });
    std::stable_partition(node.candidates, node.end, [&](const Column& c) { return value(c) > 0; });
  }

  template <bool C>
  void report_own_itemset(const Node& node) {
    const bool extensible = node.witnesses != node.end;
    if (rule_ == Rule::Maximal && extensible) return;
    if (!C) return report(node.support);
    if (!chosen_.size && !optional_.size) return;
    if (probing_above_) return complete(node.support, [&] {
      superset_found_ |= chosen_.size + optional_.size > probing_above_;
      return false;
    });
    if (rule_ != Rule::MaximalConstrained || !extensible) return complete(node.support);
    if (problem_.index.wants_high_support ||
        std::none_of(node.witnesses, node.end, [&](const Column& c) { return problem_.harmless(c.item); }))
      complete(node.support, [&] { return !superset_meets_constraints(node); });
  }

  // A second search, in the cube that holds this itemset, stopped at its first larger model.
  bool superset_meets_constraints(const Node& node) {
    if (!probe_) probe_ = std::make_unique<FrequentSearch>(problem_, UINT64_MAX, true, Rule::Frequent);
    Cube cube;
    for (int item : chosen_) cube.push_back(item + 1);
    cube.push_back(0);
    const bool can_grow = std::any_of(node.witnesses, node.end, [&](const Column& c) {
      cube.back() = c.item + 1;
      return probe_->linear_.has_room_for(cube);
    });
    if (!can_grow) return false;  // as under a limit on size or cost
    cube.pop_back();
    probe_->probing_above_ = cube.size();
    probe_->superset_found_ = false;
    probe_->solve(cube);
    work_ += std::exchange(probe_->work_, 0) + std::exchange(probe_->linear_.steps, 0);
    return probe_->superset_found_;
  }

#include "sparse.inc"

  const Rule rule_;
  std::vector<int> tally_;  // one for each item; all zero between uses
  Arena<int> numbers_;
  std::unique_ptr<FrequentSearch> probe_;
  size_t probing_above_ = 0;
  bool superset_found_ = false;
};
