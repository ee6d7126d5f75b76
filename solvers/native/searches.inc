// All that is compiled once for each instruction set.
#include "bits.inc"
#include "frequent.inc"
#include "infrequent.inc"

Harvest run(const Problem& problem, const std::vector<Cube>& cubes, uint64_t budget, bool count_only) {
  if (problem.rule == Rule::MinimalInfrequent) return InfrequentSearch(problem, budget, count_only).run(cubes);
  return FrequentSearch(problem, budget, count_only, problem.rule).run(cubes);
}

#undef FIM_VECTOR_BITS
#undef FIM_PEXT
