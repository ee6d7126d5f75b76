// Bisection over whole numbers.
#pragma once
#include <cstdint>

namespace fim {

// The least number from `low` for which a rising test holds, or `end` if none before it does.
template <class Holds>
int64_t least_for_which(int64_t low, int64_t end, Holds holds) {
  while (low < end) {
    const int64_t middle = low + (end - low) / 2;
    if (holds(middle)) {
      end = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

}  // namespace fim
