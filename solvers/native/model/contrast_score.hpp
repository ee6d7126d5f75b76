// How well a cover tells the classes apart.
#pragma once
#include <cassert>
#include <cmath>
#include <string>

#include "data/bisection.hpp"
#include "data/classes.hpp"
#include "data/products.hpp"
#include "model/contrast_measures.hpp"

namespace fim {

class ContrastScore {
 public:
  ContrastScore(const std::string& name, ClassCounts totals)
      : measure_(contrast_measure_named(name)), totals_(totals) {}

  // Never inlined, so that every instruction set rounds alike and breaks ties alike.
  [[gnu::noinline]] double operator()(ClassCounts cover) const {
    assert(cover.positives >= 0 && cover.negatives >= 0);
    const double excess = excess_of(cover);
    if (excess == 0) return 0;
    return measure_.score({double(cover.positives), double(cover.negatives),
                           double(totals_.positives), double(totals_.negatives), excess});
  }

  bool rewards_negatives() const { return measure_.rewards_negatives; }

  // The next two bound the score from above between them. The first never falls with more
  // positives or fewer negatives, and the second the other way round.
  double towards_positives(ClassCounts cover) const {
    return !measure_.rewards_negatives || excess_of(cover) > 0 ? (*this)(cover) : 0;
  }

  double towards_negatives(ClassCounts cover) const {
    if (!measure_.rewards_negatives) return -HUGE_VAL;
    return excess_of(cover) < 0 ? (*this)(cover) : 0;
  }

 private:
  double excess_of(ClassCounts cover) const {
    return difference_of_products(cover.positives, totals_.negatives, cover.negatives,
                                  totals_.positives);
  }

  const ContrastMeasure& measure_;
  ClassCounts totals_;
};

// What a cover must keep for a part of it to reach the leaders' least score.
class ContrastBound {
 public:
  ContrastBound(const ContrastScore& score, ClassCounts totals) : score_(score), totals_(totals) {}

  void set_least_score(double least) {
    least_ = least - 1e-9 * std::abs(least);  // so that rounding never loses a tie
  }

  // For parts that hold all of `unavoidable`: a cover needs these positives, or these negatives.
  ClassCounts needs(ClassCounts unavoidable) {
    return {fewest_positives(unavoidable.negatives), fewest_negatives(unavoidable.positives)};
  }

  // Whether a cover with counts between these two could reach it.
  bool allows(ClassCounts least, ClassCounts most) {
    return most.positives >= fewest_positives(least.negatives) ||
           (score_.rewards_negatives() && most.negatives >= fewest_negatives(least.positives));
  }

 private:
  Support fewest_positives(Support negatives) {
    return fewest(known_positives_, negatives, totals_.positives, [&](Support positives) {
      return score_.towards_positives({positives, negatives});
    });
  }

  Support fewest_negatives(Support positives) {
    return fewest(known_negatives_, positives, totals_.negatives, [&](Support negatives) {
      return score_.towards_negatives({positives, negatives});
    });
  }

  static constexpr size_t kRemembered = 8192;
  struct Known {
    Support given = -1;
    double least = 0;
    Support fewest = 0;
  };

  // Up to `most + 1`, by bisection.
  template <class Rising>
  Support fewest(std::vector<Known>& memory, Support given, Support most, Rising score) const {
    Known& known = memory[size_t(given) % kRemembered];
    if (known.given == given && known.least == least_) return known.fewest;
    known = {given, least_,
             least_for_which(0, most + 1, [&](Support n) { return score(n) >= least_; })};
    return known.fewest;
  }

  const ContrastScore& score_;
  const ClassCounts totals_;
  double least_ = -HUGE_VAL;
  std::vector<Known> known_positives_{kRemembered};
  std::vector<Known> known_negatives_{kRemembered};
};

// A positive transaction has one level and a negative one another, so that a sum of levels is about
// zero for a cover that tells nothing, and yet gives back its counts exactly.
struct ClassLevels {
  explicit ClassLevels(ClassCounts totals)
      : difference(INT32_MAX / totals.support()),
        of_negative(-std::llround(double(difference) * totals.positives / totals.support())) {}

  int64_t sum_of(ClassCounts counts) const {
    return counts.support() * of_negative + counts.positives * difference;
  }
  ClassCounts counts_of(Support count, int64_t sum) const {
    const Support positives = (sum - count * of_negative) / difference;
    return {positives, count - positives};
  }

  int64_t difference, of_negative;
};

inline bool has_enough(ClassCounts cover, ClassCounts needs) {
  return cover.positives >= needs.positives || cover.negatives >= needs.negatives;
}

}  // namespace fim
