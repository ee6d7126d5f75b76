// Cubes that are small enough for another solver, with what is left of the data in each.
// fim2opb/engine/miners/leaves.py describes the fields.
#pragma once
#include <vector>

#include "data/columns.hpp"

namespace fim {

struct Leaves {
  Ragged held;
  Ragged free;
  Ragged barred;
  std::vector<int64_t> row_starts{0};
  Ragged rows;
  std::vector<Support> weights;
  std::vector<int64_t> witness_counts;
  std::vector<Support> witness_weights;
  Ragged members;
};

// Numbers distinct words in order of first appearance.
class WordNumbers {
 public:
  // Forgets all, and makes room for so many.
  void reset(size_t most) {
    shift_ = __builtin_clzll(4 * most + 1);
    slots_.assign(size_t{1} << (64 - shift_), -1);
    words.clear();
  }

  int number(Word word) {
    size_t slot = word * 0x9E3779B97F4A7C15 >> shift_;
    while (slots_[slot] >= 0 && words[slots_[slot]] != word) {
      slot = (slot + 1) & (slots_.size() - 1);
    }
    if (slots_[slot] < 0) {
      slots_[slot] = int(words.size());
      words.push_back(word);
    }
    return slots_[slot];
  }

  std::vector<Word> words;

 private:
  std::vector<int> slots_;
  int shift_ = 0;
};

}  // namespace fim
