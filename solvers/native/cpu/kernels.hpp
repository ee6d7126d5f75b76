// The entry points that each instruction set has a version of.
#pragma once
#include "data/item_rows.hpp"
#include "search/slice.hpp"
#include "sets/combination.hpp"

namespace fim {

struct Kernels {
  Slice (*search)(const Problem&, const Request&);
  CombinationSlice (*combine)(const Combination&, const CombinationRequest&);
  std::vector<int> (*describe)(const Problem&, const DescriptionRequest&);
  Counting counting;
};

// One of these in a search_*.cpp makes its kernels known, so a build may leave that file out.
struct Offer {
  Offer(const char* instruction_set, const Kernels& kernels);
};

}  // namespace fim
