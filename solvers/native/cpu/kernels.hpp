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

}  // namespace fim
