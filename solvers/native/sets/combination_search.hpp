// Fills the slots of a set with listed patterns.
//
// Each class of slots has a pool: the patterns that can still go there. A node picks branches of
// which every set has one. While transactions need covering, those are the patterns that cover
// their share of them, or else the ones that hold the rarest, whichever are fewer. After its
// branch a pattern leaves the pool, so no set is met twice.
#pragma once
#include <cassert>

#include "sets/gates.hpp"

namespace fim::FIM_INSTRUCTION_SET {

class CombinationSearch {
 public:
  CombinationSearch(const Combination& combination, const CombinationRequest& request)
      : combination_(combination),
        wanted_(combination.wanted),
        layout_{combination.words, combination.shifts.data()},
        count_only_(request.count_only),
        budget_(request.budget, combination.has_idle_thread),
        gates_(combination, budget_),
        filled_(wanted_.classes.size()),
        required_of_slot_(combination.slot_count()),
        set_(combination.slot_count()) {
    for (int slot = 0; slot < combination.slot_count(); slot++) {
      for (int gate : wanted_.required) {
        const Slots slots = wanted_.gates[gate].slots;
        const bool is_shared = slots & (slots - 1);  // the others were met by the first pools
        if (is_shared && has_slot(slots, slot)) required_of_slot_[slot].push_back(gate);
      }
    }
    std::call_once(combination.is_prepared, [this] { prepare(); });
  }

  CombinationSlice run(const std::vector<Places>& cubes) {
    Node root{{}, combination_.data.every_row.data(), 0};
    if (wanted_.covering) root.missing = combination_.data.transactions;
    for (size_t group = 0; group < filled_.size(); group++) {
      const std::vector<Candidate>& pool = combination_.first_candidates[group];
      root.pools[group] = {pool.data(), int(pool.size())};
    }
    for (const Places& cube : cubes) {
      budget_.begin_cube();
      if (slice_.cubes_begun && budget_.is_spent()) break;
      slice_.cubes_begun++;
      cube_ = &cube;
      branch(root);
    }
    assert(path_.empty() && "every node has been left");
    return std::move(slice_);
  }

 private:
  static constexpr int kMostSlots = 32;
  static constexpr int kNoBit = -1;

  struct Pool {
    const Candidate* first = nullptr;  // by falling gain, then by number
    int size = 0;
    const Candidate* begin() const { return first; }
    const Candidate* end() const { return first + size; }
  };
  struct Node {
    Pool pools[kMostSlots];  // empty for a full class
    const Word* uncovered;
    Support missing;
  };
  // The candidates of some classes that gain so much, and hold that bit.
  struct Branches {
    uint32_t classes;
    Support least_gain;
    int bit;
  };

  static void sort_by_gain(Candidate* first, Candidate* end) {
    const auto is_before = [](const Candidate& a, const Candidate& b) {
      return a.gain != b.gain ? a.gain > b.gain : a.pattern < b.pattern;
    };
    if (!std::is_sorted(first, end, is_before)) std::sort(first, end, is_before);
  }

  void prepare() {
    const int patterns = int(combination_.patterns.rows);
    for (int pattern = 0; pattern < patterns; pattern++) {
      const Word* const cover = combination_.cover(pattern);
      combination_.supports.push_back(layout_.count_both(cover, cover));
    }
    for (size_t group = 0; group < filled_.size(); group++) {
      std::vector<Candidate>& pool = combination_.first_candidates.emplace_back();
      for (int pattern = 0; pattern < patterns; pattern++) {
        gates_.fill(next_slot(group), pattern);
        if (!gates_.may_hold(wanted_.required)) continue;
        const Support gain = covers(group) ? combination_.supports[pattern] : 0;
        pool.push_back({pattern, gain, combination_.sample(pattern)});
      }
      gates_.fill(next_slot(group), Gates::kEmpty);
      sort_by_gain(pool.data(), pool.data() + pool.size());
    }
    if (wanted_.covering) order_bits_by_rarity();
  }

  // A sample of the patterns is enough.
  void order_bits_by_rarity() {
    std::vector<int> holders(64 * size_t(layout_.words));
    const size_t patterns = combination_.patterns.rows;
    for (size_t pattern = 0; pattern < patterns; pattern += 1 + patterns / 4096) {
      for (int word = 0; word < layout_.words; word++) {
        for (Word rest = combination_.cover(pattern)[word]; rest; rest &= rest - 1) {
          holders[64 * word + __builtin_ctzll(rest)]++;
        }
      }
    }
    std::vector<int>& bits = combination_.bits_by_rarity;
    bits.resize(holders.size());
    std::iota(bits.begin(), bits.end(), 0);
    std::stable_sort(bits.begin(), bits.end(),
                     [&](int a, int b) { return holders[a] < holders[b]; });
  }

  static bool has_bit(const Word* bits, int place) { return bits[place / 64] >> place % 64 & 1; }
  int free_slots(size_t group) const { return int(wanted_.classes[group].size()) - filled_[group]; }
  int next_slot(size_t group) const { return wanted_.classes[group][filled_[group]]; }
  bool covers(size_t group) const { return has_slot(wanted_.covering, wanted_.classes[group][0]); }

  int free_covering_slots() const {
    int count = 0;
    for (size_t group = 0; group < filled_.size(); group++) {
      count += covers(group) ? free_slots(group) : 0;
    }
    return count;
  }

  bool is_branch(const Branches& branches, size_t group, const Candidate& candidate) const {
    if (!(branches.classes >> group & 1) || candidate.gain < branches.least_gain) return false;
    return branches.bit == kNoBit || has_bit(combination_.cover(candidate.pattern), branches.bit);
  }

  // Stops at `enough`.
  int count_branches(const Node& node, const Branches& branches, int enough) {
    int count = 0;
    for (size_t group = 0; group < filled_.size(); group++) {
      for (const Candidate& candidate : node.pools[group]) {
        if (count >= enough || candidate.gain < branches.least_gain) break;
        count += is_branch(branches, group, candidate);
        budget_.spend(2);
      }
    }
    return count;
  }

  Branches choose_branches(const Node& node) {
    uint32_t covering = 0;
    int smallest = -1;
    for (size_t group = 0; group < filled_.size(); group++) {
      if (!free_slots(group)) continue;
      covering |= uint32_t(covers(group)) << group;
      if (smallest < 0 || node.pools[group].size < node.pools[smallest].size) smallest = int(group);
    }
    if (!node.missing) return {1u << smallest, 0, kNoBit};

    const int slots = free_covering_slots();
    const Branches large{covering, (node.missing + slots - 1) / slots, kNoBit};
    const int large_count = slots > 1 ? count_branches(node, large, INT32_MAX) : 0;
    if (large_count < 2) return large;
    const std::vector<int>& bits = combination_.bits_by_rarity;
    const auto is_uncovered = [&](int bit) { return has_bit(node.uncovered, bit); };
    const Branches holders{covering, 1, *std::find_if(bits.begin(), bits.end(), is_uncovered)};
    // Where few are large, each also bounds the gains of those after it.
    return 4 * count_branches(node, holders, large_count / 4 + 1) < large_count ? holders : large;
  }

  // A place counts through the node's pools, one after another.
  std::pair<size_t, const Candidate*> at(const Node& node, int place) const {
    size_t group = 0;
    for (; place >= node.pools[group].size; group++) {
      place -= node.pools[group].size;
    }
    return {group, node.pools[group].first + place};
  }

  static const Candidate* end_of_gain(const Candidate* first, const Candidate* end, Support least) {
    assert((first == end || first->gain >= end[-1].gain) && "gains fall within a pool");
    return std::partition_point(first, end,
                                [=](const Candidate& each) { return each.gain >= least; });
  }

  int end_of_branches(const Node& node, const Branches& branches) const {
    int end = 0;
    int before = 0;
    for (size_t group = 0; group < filled_.size(); group++) {
      const Pool& pool = node.pools[group];
      if (branches.classes >> group & 1) {
        end =
            before + int(end_of_gain(pool.begin(), pool.end(), branches.least_gain) - pool.begin());
      }
      before += pool.size;
    }
    return end;
  }

  void branch(const Node& node) {
    assert(node.missing ==
               (wanted_.covering ? layout_.count_both(node.uncovered, node.uncovered) : 0) &&
           "each gain is counted on the rows that were still uncovered");
    assert(path_.size() == std::accumulate(filled_.begin(), filled_.end(), size_t{0}) &&
           "each branch fills one slot");
    const Branches branches = choose_branches(node);
    const size_t depth = path_.size();
    const Places& cube = *cube_;
    int first = 0;
    int end = end_of_branches(node, branches);
    if (depth + 2 <= cube.size()) {
      first = std::max(0, cube[depth]);
      end = depth + 2 == cube.size() ? std::min(end, cube.back()) : std::min(end - 1, first) + 1;
    }
    const bool is_cubes_node = depth + 2 == std::max<size_t>(2, cube.size());
    if (is_cubes_node) budget_.reach_cube();
    for (int place = first; place < end; place++) {
      if (place != first && budget_.is_spent()) return defer(place, end, is_cubes_node);
      const auto [group, candidate] = at(node, place);
      if (!is_branch(branches, group, *candidate)) continue;
      const int slot = next_slot(group);
      gates_.fill(slot, candidate->pattern);
      filled_[group]++;
      path_.push_back(place);
      if (int(path_.size()) == combination_.slot_count()) {
        assert(candidate->gain == node.missing && "the last pattern covers what is left");
        report();
      } else {
        enter(node, branches, slot, candidate->gain);
      }
      path_.pop_back();
      filled_[group]--;
      gates_.fill(slot, Gates::kEmpty);
    }
  }

  void defer(int first, int end, bool in_halves) {
    const int middle = in_halves ? first + (end - first) / 2 : first;
    for (const auto& [from, to] : {std::pair{first, middle}, std::pair{middle, end}}) {
      if (from == to) continue;
      Places& cube = slice_.rest.emplace_back(path_);
      cube.insert(cube.end(), {from, to});
    }
  }

  // `slot` has just been filled, by the branch at the end of the path.
  void enter(const Node& parent, const Branches& branches, int slot, Support gain) {
    const Arena<Word>::Mark words_mark = words_.mark();
    const Arena<Candidate>::Mark candidates_mark = candidates_.mark();
    Node node{{}, parent.uncovered, parent.missing - gain};
    if (gain) {
      Word* const uncovered = words_.take(layout_.words);
      const Word* const cover = combination_.cover(gates_.pattern(slot));
      for (int word = 0; word < layout_.words; word++) {
        uncovered[word] = parent.uncovered[word] & ~cover[word];
      }
      node.uncovered = uncovered;
    }
    budget_.spend(60 + layout_.cost());
    if (narrow_pools(parent, branches, slot, node)) branch(node);
    candidates_.release(candidates_mark);
    words_.release(words_mark);
  }

  // The class's pool from its first candidate whose branch is not past. The second pointer ends
  // those whose branch may still be.
  std::pair<const Candidate*, const Candidate*> untried(const Node& parent,
                                                        const Branches& branches,
                                                        size_t group) const {
    const Pool& pool = parent.pools[group];
    int past = path_.back() + 1;
    for (size_t earlier = 0; earlier < group; earlier++) {
      past -= parent.pools[earlier].size;
    }
    const Candidate* const end = pool.first + std::clamp(past, 0, pool.size);
    const auto is_tried = [&](const Candidate& each) { return is_branch(branches, group, each); };
    if (branches.bit == kNoBit)
      return {std::partition_point(pool.first, end, is_tried), pool.first};
    return {std::find_if_not(pool.first, end, is_tried), end};
  }

  // Returns false if the slots that are left cannot be filled.
  bool narrow_pools(const Node& parent, const Branches& branches, int filled_slot, Node& node) {
    Support best_gain = 0;
    for (size_t group = 0; group < filled_.size(); group++) {
      const Candidate* const best = untried(parent, branches, group).first;
      if (free_slots(group) && best != parent.pools[group].end()) {
        best_gain = std::max(best_gain, best->gain);
      }
    }
    const int covering_slots = free_covering_slots();
    if (covering_slots * best_gain < node.missing) return false;

    const Word filled_sample = at(parent, path_.back()).second->sample;
    for (size_t group = 0; group < filled_.size(); group++) {
      if (!free_slots(group)) continue;
      const Support least_gain =
          covers(group) ? node.missing - (covering_slots - 1) * best_gain : 0;
      const int slot = next_slot(group);
      const Word forbidden = has_slot(wanted_.disjoint[slot], filled_slot) ? filled_sample : 0;
      const auto [begin, end_of_past] = untried(parent, branches, group);
      const Candidate* const end = end_of_gain(begin, parent.pools[group].end(), least_gain);
      budget_.spend(20 + (end - begin));

      Candidate* const first = candidates_.take(end - begin);
      Candidate* kept = first;
      for (const Candidate* next = begin; next != end; next++) {
        if (next->sample & forbidden) continue;
        if (next < end_of_past && is_branch(branches, group, *next)) continue;
        *kept = *next;
        kept += goes_beside(*kept, slot, filled_slot, node) && kept->gain >= least_gain &&
                meets_gates(kept->pattern, slot);
      }
      gates_.fill(slot, Gates::kEmpty);
      if (kept - first < free_slots(group)) return false;
      sort_by_gain(first, kept);
      node.pools[group] = {first, int(kept - first)};
    }
    return true;
  }

  // Also brings the candidate's gain up to date.
  bool goes_beside(Candidate& candidate, int slot, int filled_slot, const Node& node) {
    const int other = gates_.pattern(filled_slot);
    if (candidate.pattern == other && !has_slot(wanted_.may_equal[slot], filled_slot)) return false;
    const Word* const cover = combination_.cover(candidate.pattern);
    if (has_slot(wanted_.disjoint[slot], filled_slot)) {
      const int clash = first_word_in_both(cover, combination_.cover(other), layout_.words);
      budget_.spend(8 + clash / 2);
      return clash == layout_.words;
    }
    if (candidate.gain && has_slot(wanted_.covering, filled_slot)) {
      budget_.spend(8 + layout_.cost());
      candidate.gain = layout_.count_both(cover, node.uncovered);
    }
    return true;
  }

  bool meets_gates(int pattern, int slot) {
    gates_.fill(slot, pattern);
    return gates_.may_hold(required_of_slot_[slot]);
  }

  void report() {
    budget_.spend(count_only_ ? 20 : 2000);  // Python spells each set out
    for (const std::vector<int>& slots : wanted_.classes) {
      int patterns[kMostSlots];
      for (size_t member = 0; member < slots.size(); member++) {
        patterns[member] = gates_.pattern(slots[member]);
      }
      std::sort(patterns, patterns + slots.size());
      for (size_t member = 0; member < slots.size(); member++) {
        set_[slots[member]] = patterns[member];
      }
    }
    const auto is_kept = [this](const std::vector<int>& order) { return comes_first(order); };
    if (!std::all_of(wanted_.orders.begin(), wanted_.orders.end(), is_kept)) return;
    slice_.count++;
    if (!count_only_) slice_.found.insert(slice_.found.end(), set_.begin(), set_.end());
  }

  bool comes_first(const std::vector<int>& order) const {
    for (size_t slot = 0; slot < order.size(); slot++) {
      if (set_[slot] != set_[order[slot]]) return set_[slot] < set_[order[slot]];
    }
    return true;
  }

  const Combination& combination_;
  const Requirements& wanted_;
  const Weighted layout_;
  const bool count_only_;
  Budget budget_;
  Gates gates_;
  std::vector<int> filled_;  // for each class, how many of its slots
  std::vector<std::vector<int>> required_of_slot_;
  std::vector<int> set_;
  const Places* cube_ = nullptr;
  Places path_;
  Arena<Word> words_;
  Arena<Candidate> candidates_;
  CombinationSlice slice_;
};

}  // namespace fim::FIM_INSTRUCTION_SET
