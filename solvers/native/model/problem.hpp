// A model as the solver holds it.
#pragma once
#include <atomic>
#include <memory>
#include <utility>
#include <vector>

#include "data/columns.hpp"
#include "model/constraints.hpp"
#include "model/goal.hpp"
#include "model/propagator.hpp"
#include "model/targets.hpp"
#include "utility/utilities.hpp"

namespace fim {

// Apart from the signals and the leaders it never changes, so all threads share one.
struct Problem {
  Problem(int items, const RaggedView& rows, const Support* weights, Support threshold,
          const Target& wanted, int variables, std::vector<Constraint> constraints,
          std::vector<int> shown, std::unique_ptr<Classes> given_classes,
          const Utility* given_utilities)
      : data(items, rows, weights, threshold, wanted.is_infrequent,
             wanted.perfect_extensions == PerfectExtensions::kForbidden),
        classes(std::move(given_classes)),
        utilities(given_utilities ? std::make_unique<Utilities>(data, given_utilities) : nullptr),
        threshold(threshold),
        target(wanted),
        index(items, variables, std::move(constraints)),
        shown(std::move(shown)),
        root(index, wanted.is_infrequent ? 0 : threshold,
             classes ? classes->totals : ClassCounts{0, data.transactions},
             utilities ? utilities->losses : 0, utilities ? utilities->gains : 0) {
    for (int variable = items + 1; variable <= variables; variable++) {
      if (index.mentions(variable)) hidden.push_back(variable);
    }
    if (!target.is_infrequent) {
      for (const Column& column : data.infrequent) {
        root.drop(column.item());
      }
    }
    is_consistent = root.propagate();
    if (target.maximality == Maximality::kUnderConstraints && growing_breaks_nothing()) {
      target.maximality = Maximality::kInData;
    }
  }

  bool is_constrained() const { return !index.constraints.empty(); }

  const Database data;
  const std::unique_ptr<Classes> classes;      // null if nothing speaks of them
  const std::unique_ptr<Utilities> utilities;  // likewise
  const Support threshold;
  Target target;
  const ConstraintIndex index;
  const std::vector<int> shown;  // the variables, besides the items, that tell two results apart
  std::vector<int> hidden;       // those that need some value, whichever
  Propagator root;
  bool is_consistent;
  Goal goal;
  std::atomic<bool> is_stopped{false};
  std::atomic<bool> has_idle_thread{false};  // then slices end soon, and share their work out

 private:
  bool growing_breaks_nothing() const {
    for (const Column& column : data.columns) {
      if (!index.is_harmless(column.item())) return false;
    }
    return !index.wants_high_support;
  }
};

}  // namespace fim
