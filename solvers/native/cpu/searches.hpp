// All that is compiled once for each instruction set.
#pragma once
#include "associations/association_search.hpp"
#include "cpu/counting.hpp"
#include "search/contrast_scan.hpp"
#include "search/contrast_search.hpp"
#include "search/description_search.hpp"
#include "search/few_rows.hpp"
#include "search/frequent_search.hpp"
#include "search/infrequent_search.hpp"
#include "search/matrix_nodes.hpp"
#include "search/row_list_root.hpp"
#include "sets/combination_search.hpp"
#include "subgroups/subgroup_scan.hpp"
#include "subgroups/subgroup_search.hpp"

namespace fim::FIM_INSTRUCTION_SET {

Slice search(const Problem& problem, const Request& request) {
  if (const auto* goal = std::get_if<BestSubgroup>(&problem.goal)) {
    return SubgroupSearch(problem, request, *goal).run(request.cubes);
  }
  if (const auto* goal = std::get_if<ScannedSubgroup>(&problem.goal)) {
    return SubgroupScan(problem, request, *goal).run(request.cubes);
  }
  if (const auto* goal = std::get_if<ScannedContrast>(&problem.goal)) {
    return ContrastScan(problem, request, *goal).run(request.cubes);
  }
  if (const auto* goal = std::get_if<BestAssociation>(&problem.goal)) {
    return AssociationSearch(problem, request, *goal).run(request.cubes);
  }
  if (const auto* goal = std::get_if<BestContrast>(&problem.goal)) {
    return ContrastSearch(problem, request, goal->score).run(request.cubes);
  }
  if (!problem.target.is_infrequent) {
    return FrequentSearch(problem, request, problem.target).run(request.cubes);
  }
  const Database& data = problem.data;
  const int words = int(data.every_row.size());
  if (data.shifts.empty()) {
    return InfrequentSearch(problem, request, AnyLength{words}).run(request.cubes);
  }
  return InfrequentSearch(problem, request, Weighted{words, data.shifts.data()}).run(request.cubes);
}

CombinationSlice combine(const Combination& combination, const CombinationRequest& request) {
  return CombinationSearch(combination, request).run(request.cubes);
}

std::vector<int> describe(const Problem& problem, const DescriptionRequest& request) {
  return DescriptionSearch(problem, request).describe();
}

const Kernels kKernels = {
    search, combine, describe, {count_support, count_without_each, has_extension}};

}  // namespace fim::FIM_INSTRUCTION_SET
