// Cuts cubes until each is small enough for another solver, and projects the data onto each.
//
// It finds no itemset: each lies in a leaf, which is the solver's to search. A cube is dropped only
// where its fixed items alone rule out every result, as in fim2opb/engine/projection.py.
#pragma once
#include <cassert>
#include <cstdlib>
#include <vector>

#include "model/targets.hpp"
#include "runner/covers.hpp"
#include "runner/leaves.hpp"

namespace fim {

// Constraints on the items alone, by item: each says that a sum of coefficients reaches a degree.
struct ItemConstraints {
  RaggedView of_item;  // the numbers of an item's constraints
  const int64_t* coefficients;
  std::vector<int64_t> degrees;
};

// The size of a leaf is in cells: its distinct rows times its free items.
struct CutSizes {
  size_t most_cells;      // of one leaf
  size_t most_free;       // at most 64, so that a row's free items fit a word
  size_t cells_of_any;    // what a leaf costs however small it is
  size_t cells_in_a_cut;  // after which the rest is left for another call
};

// Which fields of the leaves are to be filled, of those that not every formula needs.
struct Wanted {
  bool witnesses;
  bool members;
};

// What is left of the data where some items are held. A "place" numbers one of its items.
struct CubeData {
  std::vector<int> items;         // by place
  std::vector<Support> supports;  // by place
  Support transactions = 0;
  std::vector<int> origins;  // by row, its number in the whole data
  Ragged rows;               // of places

  RaggedView view() const { return {rows.starts.data(), rows.values.data(), origins.size()}; }

  // The places, the rarest last.
  std::vector<int> by_support() const {
    std::vector<int> places(items.size());
    std::iota(places.begin(), places.end(), 0);
    std::sort(places.begin(), places.end(), [&](int a, int b) {
      return std::pair(supports[a], items[a]) > std::pair(supports[b], items[b]);
    });
    return places;
  }
};

// All that stays the same from call to call. Threads share it.
struct CutProblem {
  CutProblem(const Covers& covers, Support threshold, Target target, ItemConstraints constraints,
             Wanted wants)
      : covers(covers),
        threshold(threshold),
        target(target),
        constraints(std::move(constraints)),
        wants(wants),
        holders(transpose(covers.rows, covers.items())) {
    const RaggedView rows = covers.rows;
    whole.rows.starts.assign(rows.starts, rows.starts + rows.rows + 1);
    whole.rows.values.assign(rows.values, rows.values + rows.total_length());
    whole.origins = covers.rows_of({});
    whole.transactions = covers.transactions;
    for (int item = 0; item < covers.items(); item++) {
      whole.items.push_back(item);
      whole.supports.push_back(covers.support({&item, 1}));
    }
    by_support = whole.by_support();
  }

  const Covers& covers;
  const Support threshold;
  const Target target;
  const ItemConstraints constraints;
  const Wanted wants;
  CubeData whole;
  std::vector<int> by_support;
  const Ragged holders;  // the rows of each item
};

// One call's work. `rest` has the literals of what is left of the cubes that were begun.
class Cutter {
 public:
  Cutter(const CutProblem& problem, CutSizes sizes)
      : problem_(problem),
        sizes_(sizes),
        tally_(problem.covers.items()),
        new_place_(tally_.size()) {
    assert(sizes.most_free <= 64);
  }

  bool is_full() const { return cells_ >= sizes_.cells_in_a_cut; }

  void cut(ItemSpan literals) {
    const CubeData& whole = problem_.whole;
    Roles roles(whole.items.size(), Role::kFree);
    held_.clear();
    for (int literal : literals) {
      roles[std::abs(literal) - 1] = literal > 0 ? Role::kGone : Role::kBarred;
      if (literal > 0) held_.push_back(literal - 1);
    }
    if (!held_.empty()) return descend(whole, roles, problem_.covers.rows_of(held_));
    for (size_t item = 0; item < roles.size(); item++) {
      if (whole.supports[item] < problem_.threshold) roles[item] = Role::kGone;
    }
    visit(whole, std::move(roles));
  }

  Leaves leaves;
  Ragged rest;

 private:
  enum class Role : char { kFree, kBarred, kGone };  // gone: held, or no longer frequent
  using Roles = std::vector<Role>;                   // by place

  // Visits the projection onto these rows of the parent, which are the cover of the held items.
  void descend(const CubeData& parent, const Roles& roles, ItemSpan rows) {
    const RaggedView from = parent.view();
    CubeData child;
    std::vector<int> present;
    for (const int* next = rows.begin(); next != rows.end(); next++) {
      // Rows lie far apart, and waiting for memory would be most of the time.
      if (rows.end() - next > 8) __builtin_prefetch(from.begin(next[8]));
      const int row = *next;
      const Support weight = problem_.covers.weight(parent.origins[row]);
      child.transactions += weight;
      for (const int* place = from.begin(row); place != from.end(row); place++) {
        if (!tally_[*place]) present.push_back(*place);
        tally_[*place] += weight;
      }
    }
    Roles kept;
    for (int place : present) {
      const Support support = std::exchange(tally_[place], 0);
      const bool stays = support >= problem_.threshold && roles[place] != Role::kGone;
      new_place_[place] = stays ? int(kept.size()) : -1;
      if (!stays) continue;
      child.items.push_back(parent.items[place]);
      child.supports.push_back(support);
      kept.push_back(roles[place]);
    }
    if (child.transactions < problem_.threshold || !can_be_generator(child)) return;
    std::vector<int>& values = child.rows.values;
    size_t length = 0;
    for (int row : rows) {
      if (values.size() < length + from.length(row)) values.resize(2 * (length + from.length(row)));
      for (const int* place = from.begin(row); place != from.end(row); place++) {
        values[length] = new_place_[*place];
        length += new_place_[*place] >= 0;
      }
      child.rows.starts.push_back(length);
      child.origins.push_back(parent.origins[row]);
    }
    visit(child, std::move(kept));
  }

  // Every subset of a generator is one.
  bool can_be_generator(const CubeData& data) const {
    return problem_.target.perfect_extensions != PerfectExtensions::kForbidden ||
           problem_.covers.reaches_without_each(held_, data.transactions + 1);
  }

  // Decides the items that are in every row. Returns whether a result can be left.
  bool settle_perfect(const CubeData& data, Roles& roles) {
    const PerfectExtensions rule = problem_.target.perfect_extensions;
    for (size_t place = 0; place < roles.size() && rule != PerfectExtensions::kOptional; place++) {
      if (data.supports[place] < data.transactions || roles[place] == Role::kGone) continue;
      if (rule == PerfectExtensions::kForbidden) {
        roles[place] = Role::kBarred;
      } else if (std::exchange(roles[place], Role::kGone) == Role::kBarred) {
        return false;
      } else {
        held_.push_back(data.items[place]);
      }
    }
    return true;
  }

  bool can_meet_constraints(const CubeData& data, const std::vector<int>& free) const {
    const ItemConstraints& constraints = problem_.constraints;
    std::vector<int64_t> missing = constraints.degrees;
    const auto count = [&](int item, bool is_held) {
      const RaggedView terms = constraints.of_item;
      for (int64_t term = terms.starts[item]; term < terms.starts[item + 1]; term++) {
        const int64_t coefficient = constraints.coefficients[term];
        if (is_held || coefficient > 0) missing[terms.values[term]] -= coefficient;
      }
    };
    for (int item : held_)
      count(item, true);
    for (int place : free)
      count(data.items[place], false);
    return std::all_of(missing.begin(), missing.end(), [](int64_t each) { return each <= 0; });
  }

  // Cuts off the cube of the rarest free item, again and again, until what is left is a leaf.
  void visit(const CubeData& data, Roles roles) {
    const size_t held_before = held_.size();
    if (settle_perfect(data, roles)) {
      std::vector<int> free = &data == &problem_.whole ? problem_.by_support : data.by_support();
      const auto is_decided = [&](int place) { return roles[place] != Role::kFree; };
      free.erase(std::remove_if(free.begin(), free.end(), is_decided), free.end());
      if (can_meet_constraints(data, free)) branch(data, roles, free);
    }
    held_.resize(held_before);
  }

  void branch(const CubeData& data, Roles& roles, std::vector<int>& free) {
    const bool is_whole = &data == &problem_.whole;
    Ragged made;
    const auto holders_of = [&](int place) {
      if (!is_whole && made.values.empty()) made = transpose(data.view(), data.items.size());
      const Ragged& all = is_whole ? problem_.holders : made;
      return ItemSpan(&all.values[all.starts[place]], all.starts[place + 1] - all.starts[place]);
    };
    std::vector<Word> keys;
    for (;; free.pop_back()) {
      if (is_full()) return leave_for_later(data, roles);
      if (free.size() <= sizes_.most_free) {
        if (keys.empty()) keys = keys_of(data, free);
        if (is_small(keys, free.size())) return add_leaf(data, roles, free, keys);
      }
      const int rarest = free.back();
      if (problem_.target.maximality == Maximality::kInData && hold_all(data, roles, free)) return;
      roles[rarest] = Role::kGone;
      held_.push_back(data.items[rarest]);
      descend(data, roles, holders_of(rarest));
      held_.pop_back();
      roles[rarest] = Role::kBarred;
    }
  }

  // If all the free items together are frequent, only the cube that holds them all can have a
  // maximal itemset. Returns whether that is so, and has then visited that cube.
  bool hold_all(const CubeData& data, Roles& roles, const std::vector<int>& free) {
    // Few of them mostly tell, and to count many would be slow on sparse data.
    constexpr size_t kTriedFirst = 3;
    std::vector<int> all = held_;
    for (auto place = free.rbegin(); place != free.rend(); ++place) {
      all.push_back(data.items[*place]);
      const size_t added = all.size() - held_.size();
      if (added != kTriedFirst && added != free.size()) continue;
      if (problem_.covers.support(all, problem_.threshold) < problem_.threshold) return false;
    }
    std::vector<int> rows;
    const RaggedView view = data.view();
    const auto is_free = [&](int place) { return roles[place] == Role::kFree; };
    for (size_t row = 0; row < view.rows; row++) {
      const size_t count = std::count_if(view.begin(row), view.end(row), is_free);
      if (count == free.size()) rows.push_back(int(row));
    }
    for (int place : free)
      roles[place] = Role::kGone;
    held_ = all;
    descend(data, roles, rows);
    return true;
  }

  // For each row, bit k says whether it holds the k-th free item.
  static std::vector<Word> keys_of(const CubeData& data, const std::vector<int>& free) {
    std::vector<Word> bits(data.items.size()), keys(data.origins.size());
    for (size_t k = 0; k < free.size(); k++)
      bits[free[k]] = Word{1} << k;
    const RaggedView rows = data.view();
    for (size_t row = 0; row < rows.rows; row++) {
      std::for_each(rows.begin(row), rows.end(row), [&](int place) { keys[row] |= bits[place]; });
    }
    return keys;
  }

  static Word lowest_bits(size_t count) { return count < 64 ? (Word{1} << count) - 1 : ~Word{0}; }

  // If so, `distinct_` has the distinct rows over these free items.
  bool is_small(const std::vector<Word>& keys, size_t free) {
    const size_t most = free > 1 ? sizes_.most_cells / free : 2;
    distinct_.reset(std::min(most + 1, keys.size()));
    for (Word key : keys) {
      if (size_t(distinct_.number(key & lowest_bits(free))) >= most) return false;
    }
    return true;
  }

  void add_leaf(const CubeData& data, const Roles& roles, const std::vector<int>& free,
                const std::vector<Word>& keys) {
    if (held_.empty() && free.empty()) return;
    const size_t count = distinct_.words.size(), first_row = leaves.weights.size();
    leaves.held.add_row(held_);
    for (int place : free)
      leaves.free.values.push_back(data.items[place]);
    leaves.free.close_row();
    for (Word key : distinct_.words) {
      for (; key; key &= key - 1)
        leaves.rows.values.push_back(__builtin_ctzll(key));
      leaves.rows.close_row();
    }
    leaves.row_starts.push_back(first_row + count);
    leaves.weights.resize(first_row + count);
    std::vector<int> merged;  // for each row of the projection, that of the leaf
    for (size_t row = 0; row < keys.size(); row++) {
      merged.push_back(distinct_.number(keys[row] & lowest_bits(free.size())));
      leaves.weights[first_row + merged.back()] += problem_.covers.weight(data.origins[row]);
    }
    std::vector<int> barred;
    for (int place = 0; place < int(roles.size()); place++) {
      if (roles[place] == Role::kBarred) barred.push_back(place);
    }
    for (int place : barred)
      leaves.barred.values.push_back(data.items[place]);
    leaves.barred.close_row();
    const bool has_witnesses = problem_.wants.witnesses && !barred.empty();
    leaves.witness_counts.push_back(has_witnesses ? add_witnesses(data, barred, merged) : 0);
    if (problem_.wants.members) add_members(data, merged);
    cells_ += sizes_.cells_of_any + count * free.size();
  }

  // Returns how many. A barred item that is frequent with no free one can extend the held items
  // only, and for that the first is witness enough.
  int add_witnesses(const CubeData& data, const std::vector<int>& barred,
                    const std::vector<int>& merged) {
    const size_t count = distinct_.words.size();
    std::fill_n(new_place_.begin(), data.items.size(), -1);
    for (size_t k = 0; k < barred.size(); k++)
      new_place_[barred[k]] = int(k);
    std::vector<Support> weights(barred.size() * count);
    const RaggedView rows = data.view();
    for (size_t row = 0; row < rows.rows; row++) {
      const Support weight = problem_.covers.weight(data.origins[row]);
      for (const int* place = rows.begin(row); place != rows.end(row); place++) {
        if (new_place_[*place] >= 0) weights[new_place_[*place] * count + merged[row]] += weight;
      }
    }
    int witnesses = 0;
    for (auto own = weights.begin(); own != weights.end(); own += count) {
      Support with_free[64] = {}, best = 0;
      for (size_t row = 0; row < count; row++) {
        for (Word key = own[row] ? distinct_.words[row] : 0; key; key &= key - 1) {
          best = std::max(best, with_free[__builtin_ctzll(key)] += own[row]);
        }
      }
      if (witnesses && best < problem_.threshold) continue;
      leaves.witness_weights.insert(leaves.witness_weights.end(), own, own + count);
      witnesses++;
    }
    return witnesses;
  }

  void add_members(const CubeData& data, const std::vector<int>& merged) {
    std::vector<std::vector<int>> members(distinct_.words.size());
    for (size_t row = 0; row < merged.size(); row++) {
      members[merged[row]].push_back(data.origins[row]);
    }
    for (const std::vector<int>& rows : members)
      leaves.members.add_row(rows);
  }

  // An item that is no longer frequent needs no literal.
  void leave_for_later(const CubeData& data, const Roles& roles) {
    for (int item : held_)
      rest.values.push_back(item + 1);
    for (size_t place = 0; place < roles.size(); place++) {
      if (roles[place] == Role::kBarred) rest.values.push_back(-data.items[place] - 1);
    }
    rest.close_row();
  }

  const CutProblem& problem_;
  const CutSizes sizes_;
  size_t cells_ = 0;
  std::vector<int> held_;
  std::vector<Support> tally_;  // by place; all zeros between uses
  std::vector<int> new_place_;
  WordNumbers distinct_;
};

}  // namespace fim
