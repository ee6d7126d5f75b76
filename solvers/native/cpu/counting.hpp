// The support of one itemset, compiled once for each instruction set.
#pragma once
#include "cpu/portable.hpp"

namespace fim::FIM_INSTRUCTION_SET {

inline Support count_short(const ItemRows& data, ItemSpan items) {
  Support total = 0;
  for (int first = 0; first < data.words; first += kWordsAtOnce) {
    Word cover[kWordsAtOnce];
    std::fill(cover, cover + kWordsAtOnce, ~Word{0});
    for (int item : items) {
      for (int word = 0; word < kWordsAtOnce; word++) {
        cover[word] &= data.bits[item][first + word];
      }
    }
    for (int word = 0; word < kWordsAtOnce && first + word < data.words; word++) {
      total += Support(__builtin_popcountll(cover[word])) << data.shift(first + word);
    }
  }
  return total;
}

inline Support count_by_words(const ItemRows& data, ItemSpan items, Support limit) {
  constexpr int kBlock = 64;  // words between two looks at the limit
  Support total = 0;
  for (int first = 0; first < data.words && total <= limit; first += kBlock) {
    const int length = std::min(kBlock, data.words - first);
    Word cover[kBlock];
    for (int word = 0; word < length; word++) {
      cover[word] = data.bits[items[0]][first + word] & data.bits[items[1]][first + word];
    }
    for (size_t next = 2; next < items.size(); next++) {
      const Word* const column = data.bits[items[next]] + first;
      for (int word = 0; word < length; word++) {
        cover[word] &= column[word];
      }
    }
    for (int word = 0; word < length; word++) {
      total += Support(__builtin_popcountll(cover[word])) << data.shift(first + word);
    }
  }
  return total;
}

inline Support count_by_places(const ItemRows& data, ItemSpan items, int rarest, Support limit) {
  const RaggedView lists = data.places();
  Support total = 0;
  for (const int* place = lists.begin(rarest); place != lists.end(rarest); place++) {
    size_t held = 0;
    while (held < items.size() && (items[held] == rarest || data.holds(*place, items[held]))) {
      held++;
    }
    if (held == items.size()) total += Support{1} << data.shift(*place / 64);
    if (total > limit) break;
  }
  return total;
}

Support count_support(const ItemRows& data, ItemSpan items, Support limit) {
  if (has_short_columns(data)) return count_short(data, items);
  const RaggedView lists = data.places();
  int rarest = items[0];
  for (int item : items) {
    if (lists.length(item) < lists.length(rarest)) rarest = item;
  }
  // If the rarest item has bits, all have.
  const bool suits_words = data.bits[rarest] && 2 * lists.length(rarest) >= size_t(data.words);
  return suits_words ? count_by_words(data, items, limit)
                     : count_by_places(data, items, rarest, limit);
}

// Each cover is that of the items before one, within that of the items after it.
void count_without_each(const ItemRows& data, ItemSpan items, std::vector<Word>& scratch,
                        Support* supports) {
  const int count = int(items.size());
  scratch.resize(2 * count);
  Word* const own = scratch.data();
  Word* const after = own + count;
  std::fill(supports, supports + count, 0);
  for (int word = 0; word < data.words; word++) {
    Word cover = ~Word{0};
    for (int place = count - 1; place >= 0; place--) {
      after[place] = cover;
      cover &= own[place] = data.bits[items[place]][word];
    }
    const int shift = data.shift(word);
    Word before = ~Word{0};
    for (int place = 0; place < count; place++) {
      supports[place] += Support(__builtin_popcountll(before & after[place])) << shift;
      before &= own[place];
    }
  }
}

bool has_extension(const ItemRows& data, ItemSpan items, Support least) {
  struct Part {
    Word rows;
    int word;
    int shift;
  };
  std::vector<Part> cover;
  cover.reserve(data.words);
  for (int word = 0; word < data.words; word++) {
    Word rows = ~Word{0};
    for (int item : items)
      rows &= data.bits[item][word];
    if (rows) cover.push_back({rows, word, data.shift(word)});
  }
  for (int item = 0; item < int(data.bits.size()); item++) {
    if (data.supports[item] < least) continue;
    Support support = 0;
    for (const Part& part : cover) {
      support += Support(__builtin_popcountll(part.rows & data.bits[item][part.word]))
                 << part.shift;
    }
    if (support >= least && !std::count(items.begin(), items.end(), item)) return true;
  }
  return false;
}

}  // namespace fim::FIM_INSTRUCTION_SET
