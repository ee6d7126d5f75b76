// Applies rules to baskets: which items does each basket lack that a rule would add?
//
// The baskets of a block are the bits of each item's column. The rules come best first, and each is
// put to the whole block at once, so the first rule that gives a basket an item is its best.
#pragma once
#include <algorithm>
#include <vector>

#include "data/columns.hpp"
#include "data/parallel.hpp"
#include "rules/rules.hpp"

namespace fim {

struct Recommendation {
  int basket;
  int item;
  int rule;
};

class Recommender {
 public:
  static constexpr size_t kBasketsInABlock = 64 * 64;

  Recommender(int items, const RulesView& rules, int per_basket)
      : rules_(rules), per_basket_(per_basket), place_of_item_(items) {}

  // Appends those of one block, by basket and then best first.
  void recommend(const RaggedView& baskets, size_t first, size_t end,
                 std::vector<Recommendation>& out) {
    load(baskets, first, end);
    const size_t start = out.size();
    for (size_t rule = 0; rule < rules_.items.rows && open_.used_words; rule++) {
      apply(int(rule), out);
    }
    std::stable_sort(out.begin() + start, out.end(),
                     [](auto& a, auto& b) { return a.basket < b.basket; });
    std::for_each(out.begin() + start, out.end(), [&](auto& each) { each.basket += int(first); });
  }

 private:
  // Some baskets of the block. Most items are rare, so most of their words need not be read.
  struct Baskets {
    Word used_words = 0;
    Word words[64] = {};

    void add(size_t basket) {
      used_words |= Word{1} << (basket / 64);
      set_bit(words, basket);
    }
  };

  struct ItemState {
    Baskets holders;
    Word served[64] = {};  // they hold the item, or have been given it
  };

  void load(const RaggedView& baskets, size_t first, size_t end) {
    std::fill(place_of_item_.begin(), place_of_item_.end(), 0);
    states_.assign(1, {});  // of every item that no basket has met yet
    open_ = {};
    given_.assign(end - first, 0);
    for (size_t basket = 0; basket < end - first; basket++) {
      open_.add(basket);
      std::for_each(baskets.begin(first + basket), baskets.end(first + basket), [&](int item) {
        ItemState& state = own_state(item);
        state.holders.add(basket);
        set_bit(state.served, basket);
      });
    }
  }

  ItemState& own_state(int item) {
    if (!place_of_item_[item]) {
      place_of_item_[item] = int(states_.size());
      states_.emplace_back();
    }
    return states_[place_of_item_[item]];
  }

  const Baskets& holders(int item) const { return states_[place_of_item_[item]].holders; }

  void apply(int rule, std::vector<Recommendation>& out) {
    const int *const left = rules_.items.begin(rule), *const end = rules_.items.end(rule);
    const int* const right = left + rules_.antecedent_sizes[rule];
    Word words = open_.used_words;
    for (const int* item = left; item != right; item++) {
      words &= holders(*item).used_words;
    }
    for (; words; words &= words - 1) {
      const int word = __builtin_ctzll(words);
      Word matched = open_.words[word];
      for (const int* item = left; item != right; item++) {
        matched &= holders(*item).words[word];
      }
      for (const int* item = right; matched && item != end; item++) {
        Word& served = own_state(*item).served[word];
        for (Word fresh = matched & open_.words[word] & ~served; fresh; fresh &= fresh - 1) {
          give(64 * word + __builtin_ctzll(fresh), *item, rule, out);
        }
        served |= matched;
      }
    }
  }

  void give(int basket, int item, int rule, std::vector<Recommendation>& out) {
    out.push_back({basket, item, rule});
    if (++given_[basket] < per_basket_) return;
    if (!(open_.words[basket / 64] &= ~(Word{1} << basket % 64))) {
      open_.used_words &= ~(Word{1} << basket / 64);
    }
  }

  const RulesView rules_;
  const int per_basket_;
  std::vector<int> place_of_item_;  // in `states_`
  std::vector<ItemState> states_;
  Baskets open_;  // those that have room for a further item
  std::vector<int> given_;
};

// Gives the basket, the item and the rule of each recommendation, one after another.
inline std::vector<int> recommend(int items, const RulesView& rules, const RaggedView& baskets,
                                  int per_basket, size_t threads) {
  constexpr size_t kBlock = Recommender::kBasketsInABlock;
  const size_t blocks = (baskets.rows + kBlock - 1) / kBlock;
  const size_t parts = std::clamp<size_t>(blocks, 1, threads);
  std::vector<std::vector<Recommendation>> found(parts);
  in_parallel(parts, [&](size_t part) {
    Recommender recommender(items, rules, per_basket);
    for (size_t block = blocks * part / parts; block < blocks * (part + 1) / parts; block++) {
      const size_t end = std::min(baskets.rows, (block + 1) * kBlock);
      recommender.recommend(baskets, block * kBlock, end, found[part]);
    }
  });
  std::vector<int> numbers;
  for (const std::vector<Recommendation>& part : found) {
    for (const Recommendation& each : part) {
      numbers.insert(numbers.end(), {each.basket, each.item, each.rule});
    }
  }
  return numbers;
}

}  // namespace fim
