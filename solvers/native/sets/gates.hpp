// The values of a combination's gates, as intervals while some slots are empty.
#pragma once
#include "cpu/bitsets.hpp"
#include "cpu/portable.hpp"

namespace fim::FIM_INSTRUCTION_SET {

class Gates {
 public:
  static constexpr int kEmpty = -1;

  Gates(const Combination& combination, Budget& budget)
      : combination_(combination),
        gates_(combination.wanted.gates),
        layout_{combination.words, combination.shifts.data()},
        budget_(budget),
        patterns_(combination.slot_count(), kEmpty),
        changed_at_(combination.slot_count()),
        values_(gates_.size()),
        known_at_(gates_.size()),
        scratch_(combination.words) {}

  int pattern(int slot) const { return patterns_[slot]; }

  void fill(int slot, int pattern) {
    patterns_[slot] = pattern;
    changed_at_[slot] = ++clock_;
  }

  bool may_hold(const std::vector<int>& required) {
    return std::all_of(required.begin(), required.end(),
                       [&](int gate) { return value(gate).high; });
  }

 private:
  Interval value(int gate) {
    bool is_stale = !known_at_[gate];
    for (Slots rest = gates_[gate].slots; rest; rest &= rest - 1) {
      is_stale |= changed_at_[__builtin_ctz(rest)] > known_at_[gate];
    }
    if (is_stale) {
      values_[gate] = work_out(gate);
      known_at_[gate] = clock_;
    }
    return values_[gate];
  }

  Interval work_out(int number) {
    const Gate& gate = gates_[number];
    budget_.spend(8);
    if (gate.kind == Gate::kAtLeast) return at_least(gate);
    if (gate.kind == Gate::kOverlap) return overlap(gate.slots);
    if (gate.kind == Gate::kCovered) return covered(gate.slots);
    const int pattern = patterns_[__builtin_ctz(gate.slots)];
    if (gate.kind == Gate::kSum) {
      if (pattern == kEmpty) return combination_.sum_ranges[number];
      return exactly(combination_.sum(number, pattern));
    }
    if (pattern == kEmpty) return {0, 1};
    const RaggedView& patterns = combination_.patterns;
    return exactly(
        std::binary_search(patterns.begin(pattern), patterns.end(pattern), gate.constant));
  }

  static Interval exactly(int64_t value) { return {value, value}; }

  Interval at_least(const Gate& gate) {
    Interval sum{0, 0};
    for (const auto& [input, factor] : gate.terms) {
      const Interval range = value(input);
      sum.low += factor * (factor > 0 ? range.low : range.high);
      sum.high += factor * (factor > 0 ? range.high : range.low);
    }
    budget_.spend(2 * gate.terms.size());
    return {sum.low >= gate.constant, sum.high >= gate.constant};
  }

  // Of one slot or two.
  Interval overlap(Slots slots) {
    const int first = patterns_[__builtin_ctz(slots)];
    const int second = patterns_[31 - __builtin_clz(slots)];
    const int known = std::max(first, second);
    if (known == kEmpty) return {0, combination_.data.transactions};
    if (first == second) return exactly(combination_.supports[known]);
    if (first == kEmpty || second == kEmpty) return {0, combination_.supports[known]};
    budget_.spend(layout_.cost());
    return exactly(layout_.count_both(combination_.cover(first), combination_.cover(second)));
  }

  Interval covered(Slots slots) {
    std::fill(scratch_.begin(), scratch_.end(), 0);
    for (Slots rest = slots; rest; rest &= rest - 1) {
      const int pattern = patterns_[__builtin_ctz(rest)];
      if (pattern == kEmpty) return {0, combination_.data.transactions};
      const Word* const cover = combination_.cover(pattern);
      for (int word = 0; word < layout_.words; word++) {
        scratch_[word] |= cover[word];
      }
      budget_.spend(layout_.cost());
    }
    return exactly(layout_.count_both(scratch_.data(), scratch_.data()));
  }

  const Combination& combination_;
  const std::vector<Gate>& gates_;
  const Weighted layout_;
  Budget& budget_;
  std::vector<int> patterns_;  // by slot
  uint64_t clock_ = 1;
  std::vector<uint64_t> changed_at_;
  std::vector<Interval> values_;
  std::vector<uint64_t> known_at_;
  std::vector<Word> scratch_;
};

}  // namespace fim::FIM_INSTRUCTION_SET
