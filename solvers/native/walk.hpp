// What the searches share: the decisions so far, the budget, and the work at a leaf.
#pragma once
#include <utility>

#include "arena.hpp"
#include "problem.hpp"

namespace fim {

class Walk {
 public:
  Walk(const Problem& problem, uint64_t budget, bool count_only)
      : problem_(problem), threshold_(problem.threshold), count_only_(count_only), budget_(budget),
        linear_(problem.root), path_(problem.index.variables), chosen_(problem.items),
        optional_(problem.items) {
    if (count_only) harvest_.families.resize(problem.items + 1);
    else harvest_.items.reserve(budget / kWorkPerItemWritten);
  }
  virtual ~Walk() = default;

  Harvest run(const std::vector<Cube>& cubes) {
    for (const Cube& cube : cubes) {
      least_work_ = budget_ / kHurry;
      if (harvest_.begun && spent()) break;
      harvest_.begun++;
      solve(cube);
    }
    return std::move(harvest_);
  }

 protected:
  // A stack of known greatest height.
  struct Stack {
    explicit Stack(size_t room) : slots(room + 1) {}
    void push(int value) { slots[size++] = value; }
    int& top() { return slots[size - 1]; }
    const int* begin() const { return slots.data(); }
    const int* end() const { return slots.data() + size; }
    std::vector<int> slots;
    size_t size = 0;
  };

  // Gives back, when a node is left, all that the node took.
  class Scope {
   public:
    explicit Scope(Walk& w)
        : w_(w), columns_(w.columns_.mark()), words_(w.words_.mark()), path_(w.path_.size),
          chosen_(w.chosen_.size), optional_(w.optional_.size) {}
    ~Scope() {
      w_.columns_.release(columns_);
      w_.words_.release(words_);
      w_.path_.size = path_;
      w_.chosen_.size = chosen_;
      w_.optional_.size = optional_;
    }

   private:
    Walk& w_;
    Arena<Column>::Mark columns_;
    Arena<Word>::Mark words_;
    size_t path_, chosen_, optional_;
  };

  // Searches below the cube, whose literals are in path_ and whose true items are in chosen_.
  virtual void search_cube(const std::vector<int8_t>& item_values) = 0;

  void solve(const Cube& cube) {
    if (!problem_.consistent) return;
    work_at_start_ = work();
    arrived_ = false;
    Scope scope(*this);
    const auto mark = linear_.mark();
    std::vector<int8_t> item_values(problem_.items);
    const auto zero = std::find(cube.begin(), cube.end(), 0);
    one_of_.assign(zero + (zero != cube.end()), cube.end());
    for (int literal : Cube(cube.begin(), zero)) {
      path_.push(literal);
      if (problem_.constrained) linear_.assign(literal);
      if (std::abs(literal) > problem_.items) continue;
      item_values[std::abs(literal) - 1] = literal > 0 ? 1 : -1;
      if (literal > 0) chosen_.push(literal - 1);
    }
    decisions_in_cube_ = path_.size;
    if (linear_.propagate()) search_cube(item_values);
    linear_.undo(mark);
  }

  uint64_t work() const { return work_ + linear_.steps; }

  // Searches ask this only after a node's first branch, so every slice gets somewhere.
  bool spent() const {
    return work() > least_work_ && (work() > budget_ || problem_.hurried.load(std::memory_order_relaxed));
  }

  // To be called at the cube's own node. The next slice would have to build that node again,
  // so where that is costly, this one goes on for longer.
  void note_arrival() {
    if (std::exchange(arrived_, true)) return;
    least_work_ = std::max(least_work_, work() + kWorkPerArrival * std::min(budget_, work() - work_at_start_));
  }

  Cube& defer() { return harvest_.rest.emplace_back(path_.begin(), path_.end()); }

  // Puts aside a node's branches from `c` on. The cube's own node holds most of what is left, so
  // its branches become cubes of their own, for many workers at once.
  void defer_branches(const Column* c, const Column* end, size_t decisions_at_node) {
    if (decisions_at_node == decisions_in_cube_)
      for (end = c + std::min(end - c, kMostCubesOfNode); c != end; c++) {
        defer().push_back(c->item + 1);
        path_.push(-(c->item + 1));
      }
    defer();
  }

  void heed_stop() const {
    if (problem_.stopped.load(std::memory_order_relaxed)) throw Stopped{};
  }

  // Every item is decided. Reports the itemset if the other variables can be completed.
  template <class Accept>
  void complete(int support, Accept accept) {
    const auto mark = linear_.mark();
    linear_.narrow_support(support, support);
    if (linear_.propagate()) list_shown(0, support, accept);
    linear_.undo(mark);
  }
  void complete(int support) {
    complete(support, [] { return true; });
  }

  // Reports chosen_ joined with each subset of optional_, except the empty set.
  void report(int support) {
    if (!count_only_) return optional_.size ? write_family(support) : write_one(support);
    if (chosen_.size) harvest_.families[optional_.size]++;
    else for (size_t k = 0; k < optional_.size; k++) harvest_.families[k]++;
  }

  static constexpr size_t kMostOptionalWritten = 10;  // keeps one report's output small

  const Problem& problem_;
  const int threshold_;
  const bool count_only_;
  uint64_t budget_, work_ = 0;
  Propagator linear_;
  Stack path_;      // the decisions, as a cube
  Stack chosen_;    // the items that are true, by decision or by force
  Stack optional_;  // items that may be true or false at no cost in support
  Cube one_of_;     // the cube's closing clause, if it has one
  Arena<Column> columns_;
  Arena<Word> words_;

 private:
  static constexpr uint64_t kHurry = 32;  // a hurried slice still does this part of its budget
  static constexpr std::ptrdiff_t kMostCubesOfNode = 64;
  static constexpr uint64_t kWorkPerArrival = 8;
  static constexpr uint64_t kWorkPerItemWritten = 16;  // so the budget also bounds the output

  template <class Accept>
  void list_shown(size_t next, int support, Accept accept) {
    const auto& shown = problem_.shown;
    while (next < shown.size() && linear_.value(shown[next])) next++;
    if (next == shown.size()) {
      if (hidden_values_exist() && accept()) report(support);
      return;
    }
    const auto mark = linear_.mark();
    for (int literal : {shown[next], -shown[next]}) {
      path_.push(literal);
      if (literal < 0 && spent()) defer();
      else if (linear_.assume(literal)) list_shown(next + 1, support, accept);
      linear_.undo(mark);
      path_.size--;
    }
  }

  // Plain DPLL, in a loop because there may be more variables than a call stack has room for.
  bool hidden_values_exist() {
    const auto& hidden = problem_.hidden;
    std::vector<std::pair<size_t, Propagator::Mark>> untried;
    const auto start = linear_.mark();
    bool consistent = true;
    for (size_t next = 0; consistent ? next < hidden.size() : !untried.empty(); next++) {
      if (!consistent) {
        heed_stop();
        next = untried.back().first;
        linear_.undo(untried.back().second);
        untried.pop_back();
        consistent = linear_.assume(hidden[next]);
      } else if (!linear_.value(hidden[next])) {
        untried.emplace_back(next, linear_.mark());
        consistent = linear_.assume(-hidden[next]);
      }
    }
    linear_.undo(start);
    return consistent;
  }

  void write_one(int support) {
    if (!chosen_.size) return;
    auto& items = harvest_.items;
    items.resize(items.size() + chosen_.size);
    copy_sorted(chosen_.begin(), chosen_.end(), items.data() + items.size() - chosen_.size);
    for (int variable : problem_.shown)
      if (linear_.value(variable) > 0) items.push_back(variable - 1);
    close_itemset(items.size(), support);
  }

  void write_family(int support) {
    std::vector<int> all(chosen_.begin(), chosen_.end());
    all.insert(all.end(), optional_.begin(), optional_.end());
    std::sort(all.begin(), all.end());
    std::vector<unsigned> needs(all.size());
    for (size_t k = 0; k < optional_.size; k++)
      needs[std::lower_bound(all.begin(), all.end(), optional_.slots[k]) - all.begin()] = 1u << k;
    auto& items = harvest_.items;
    size_t end = items.size();
    items.resize(end + (all.size() << optional_.size) + 1);
    for (unsigned subset = !chosen_.size; subset < 1u << optional_.size; subset++) {
      for (size_t k = 0; k < all.size(); k++) {
        items[end] = all[k];
        end += !(needs[k] & ~subset);
      }
      close_itemset(end, support);
    }
    items.resize(end);
  }

  void close_itemset(size_t end, int support) {
    work_ += kWorkPerItemWritten * (end - harvest_.starts.back() + 4);
    harvest_.starts.push_back(end);
    harvest_.supports.push_back(support);
  }

  // With few items, a pass through a bitset beats a comparison sort several times over.
  void copy_sorted(const int* first, const int* last, int* out) const {
    constexpr int kWords = 4;
    if (problem_.items > 64 * kWords) return std::sort(out, std::copy(first, last, out));
    Word set[kWords] = {};
    for (; first != last; first++) set[*first >> 6] |= Word{1} << (*first & 63);
    for (int w = 0; w < kWords; w++)
      for (Word rest = set[w]; rest; rest &= rest - 1) *out++ = 64 * w + __builtin_ctzll(rest);
  }

  uint64_t least_work_ = 0, work_at_start_ = 0;
  size_t decisions_in_cube_ = 0;
  bool arrived_ = false;
  Harvest harvest_;
};

}  // namespace fim
