// What the searches share whose columns are cut into planes: runs of words whose bits weigh alike.
#pragma once
#include "cpu/bitsets.hpp"
#include "search/ranking_search.hpp"

namespace fim::FIM_INSTRUCTION_SET {

class PlaneSearch : public RankingSearch {
 protected:
  using RankingSearch::RankingSearch;

  // The transactions of one plane that are in both columns.
  static Support count(const Plane& plane, const Word* a, const Word* b) {
    return AnyLength{plane.words}.count_both(a + plane.first, b + plane.first) << plane.shift;
  }

  // Rewrites the candidates' columns over the cover's rows alone, where that pays. Then it fills
  // `new_planes` and returns the new cover, which lasts as long as the scope; else it returns null.
  template <class SomePlane, class Candidate>
  const Word* compact_onto(const Word* cover, const SomePlane* planes, const SomePlane* planes_end,
                           Candidate* first, Candidate* end, std::vector<SomePlane>& new_planes) {
    if (end - first < kFewestCandidatesToCompact) return nullptr;
    std::vector<std::pair<const Plane*, Support>> sources;  // with their numbers of bits
    int words = 0;
    for (const SomePlane* old = planes; old != planes_end; old++) {
      if (const Support bits = count(*old, cover, cover) >> old->shift) {
        sources.emplace_back(old, bits);
        new_planes.push_back(*old);
        new_planes.back().first = words;
        words += new_planes.back().words = words_for(bits);
      }
    }
    const int old_words = planes_end[-1].end();
    if (4 * words > 3 * old_words) return nullptr;
    std::vector<Column> columns;
    Word* const new_cover = words_.take((end - first + 1) * words);
    for (Candidate* candidate = first; candidate != end; candidate++) {
      columns.emplace_back(candidate->item, 0, candidate->bits);
      candidate->bits = new_cover + columns.size() * words;
    }
    Word* const pending = words_.take(columns.size());
    for (size_t k = 0; k < new_planes.size(); k++) {
      const auto [old, bits] = sources[k];
      Word* const start = new_cover + new_planes[k].first;
      set_first_bits(start, bits);
      compact(columns.data(), columns.size(), cover, old->first, old->end(), start + words, words,
              pending);
    }
    budget_.spend(columns.size() * old_words);
    return new_cover;
  }

 private:
  static constexpr std::ptrdiff_t kFewestCandidatesToCompact = 12;
};

}  // namespace fim::FIM_INSTRUCTION_SET
