// Utilities that the last of the best K must reach, known long before the search finds them all.
#pragma once
#include <algorithm>
#include <numeric>
#include <vector>

#include "utility/utilities.hpp"

namespace fim {

// At least `wanted` subsets of the values add up to no more than this. They are those with at most
// so many members among the few least values.
inline Utility cost_of_subsets(std::vector<Utility> values, size_t wanted) {
  std::sort(values.begin(), values.end());
  Utility least = std::accumulate(values.begin(), values.end(), Utility{0});
  std::vector<double> subsets{1};  // by their greatest size, of the values so far
  for (size_t count = 1; count <= values.size(); count++) {
    subsets.push_back(subsets.back());
    for (size_t size = count; size > 0; size--) {
      subsets[size] += subsets[size - 1];
    }
    const size_t size = std::lower_bound(subsets.begin(), subsets.end(), wanted) - subsets.begin();
    if (size > count) continue;
    least = std::min(least, std::accumulate(values.begin() + (count - size), values.begin() + count,
                                            Utility{0}));
  }
  return least;
}

// So many itemsets have at least this, if each takes `own` and any subset of the positive `gains`.
inline Utility floor_of_subsets(Utility own, std::vector<Utility> gains, size_t wanted) {
  const auto is_idle = [](Utility utility) { return utility <= 0; };
  gains.erase(std::remove_if(gains.begin(), gains.end(), is_idle), gains.end());
  if (gains.size() < 63 && size_t{1} << gains.size() <= wanted) return INT64_MIN;
  // One more, since a subset may be the empty itemset.
  return std::accumulate(gains.begin(), gains.end(), own) - cost_of_subsets(gains, wanted + 1);
}

}  // namespace fim
