// How both searches for contrast offer a cover, and break ties.
#pragma once
#include <cassert>

#include "search/class_search.hpp"

namespace fim::FIM_INSTRUCTION_SET {

class ContrastRanking : public ClassSearch {
 protected:
  ContrastRanking(const Problem& problem, const Request& request, const ContrastScore& score)
      : ClassSearch(problem, request), score_(score) {}

  void offer(const Word* cover, ClassCounts counts) {
    assert(counts == count_both(cover, cover) && counts.support() >= threshold_);
    const double score = score_(counts);
    if (score < leaders_->least_score() || !is_allowed(counts.support())) return;
    // Of two covers that tie, the one with the first row on which they differ comes first.
    std::string key(sizeof(Word) * length_, 0);
    for (size_t byte = 0; byte < key.size(); byte++) {
      const unsigned rows = cover[byte / 8] >> (8 * (byte % 8)) & 0xFF;
      unsigned reversed = 0;
      for (int bit = 0; bit < 8; bit++) {
        reversed |= (rows >> bit & 1) << (7 - bit);
      }
      key[byte] = char(~reversed);
    }
    offer_chosen({score, counts.support(), std::move(key)}, counts.support());
  }

  const ContrastScore& score_;
};

}  // namespace fim::FIM_INSTRUCTION_SET
