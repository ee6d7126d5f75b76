// What the searches over the columns of Classes share.
#pragma once
#include "cpu/bitsets.hpp"
#include "search/ranking_search.hpp"

namespace fim::FIM_INSTRUCTION_SET {

class ClassSearch : public RankingSearch {
 protected:
  ClassSearch(const Problem& problem, const Request& request)
      : RankingSearch(problem, request),
        classes_(*problem.classes),
        length_(classes_.words()),
        split_(classes_.positive_words()) {}

  Support count_class(bool positives, const Word* a, const Word* b) const {
    const int first = positives ? 0 : split_, words = positives ? split_ : length_ - split_;
    if (!classes_.is_weighted) return AnyLength{words}.count_both(a + first, b + first);
    return Weighted{words, classes_.shifts.data() + first}.count_both(a + first, b + first);
  }

  ClassCounts count_both(const Word* a, const Word* b) const {
    return {count_class(true, a, b), count_class(false, a, b)};
  }

  // Returns whether any row is left.
  bool narrow(Word* out, const Word* a, const Word* b) const {
    Word any = 0;
    for (int word = 0, length = length_; word < length; word++) {
      any |= out[word] = a[word] & b[word];
    }
    return any;
  }

  bool contains(const Word* whole, const Word* part) const {
    for (int word = 0; word < length_; word++) {
      if (part[word] & ~whole[word]) return false;
    }
    return true;
  }

  // It lasts as long as the current scope.
  Word* cover_of(ItemSpan items) {
    Word* const cover = words_.take(length_);
    std::copy(classes_.every_row.begin(), classes_.every_row.end(), cover);
    for (int item : items) {
      narrow(cover, cover, classes_.column(item));
    }
    return cover;
  }

  ItemSpan chosen_items() const { return {chosen_.begin(), chosen_.size()}; }

  const Classes& classes_;
  const int length_;
  const int split_;
};

}  // namespace fim::FIM_INSTRUCTION_SET
