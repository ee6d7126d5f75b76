// The solver as Python sees it.
#pragma once
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "bindings/binding.hpp"
#include "search/slice.hpp"

namespace fim {

struct PythonSlice {
  FoundItemsets found;
  nb::object utilities;
  std::map<size_t, uint64_t> families;
  nb::list rest;
  std::vector<std::tuple<double, int64_t, nb::bytes, std::vector<int>, Support, Utility>> leaders;
  size_t cubes_begun;

  explicit PythonSlice(Slice&& slice)
      : found(std::move(slice.found)),
        utilities(to_array(std::move(slice.utilities))),
        cubes_begun(slice.cubes_begun) {
    for (size_t doublings = 0; doublings < slice.families.size(); doublings++) {
      if (slice.families[doublings]) families[doublings] = slice.families[doublings];
    }
    for (const auto& [rank, leader] : slice.leaders) {
      leaders.emplace_back(rank.score, rank.value, to_bytes(rank.key), leader.items, leader.support,
                           leader.utility);
    }
    for (const Cube& cube : slice.rest) {
      rest.append(to_array(cube.numbers()));
    }
  }
};

struct PythonConstraints {
  Rows literals;
  Array<int64_t> coefficients;
  Array<int64_t> per_count;
  Array<int64_t> degrees;

  std::vector<Constraint> unpacked() const {
    const RaggedView rows = literals.view();
    std::vector<Constraint> constraints(rows.rows);
    for (size_t row = 0; row < rows.rows; row++) {
      std::copy_n(per_count.data() + kFirstSum * row, kFirstSum,
                  constraints[row].per_count.begin());
      constraints[row].degree = degrees.data()[row];
      for (int64_t term = rows.starts[row]; term < rows.starts[row + 1]; term++) {
        constraints[row].terms.push_back({rows.values[term], coefficients.data()[term]});
      }
    }
    return constraints;
  }
};

class Solver {
 public:
  Solver(int items, const Rows& rows, const std::optional<Array<Support>>& weights,
         Support threshold, const std::string& target, int variables,
         const PythonConstraints& constraints, std::vector<int> shown,
         const std::optional<Array<bool>>& is_positive,
         const std::optional<Array<Utility>>& utilities, const std::string& instruction_set)
      : rows_(rows), weights_(weights), utilities_(utilities), instruction_set_(instruction_set) {
    const nb::gil_scoped_release released;
    const Support* const by_row = weights_ ? weights_->data() : nullptr;
    std::unique_ptr<Classes> classes;
    if (is_positive) {
      classes = std::make_unique<Classes>(items, rows_.view(), by_row, is_positive->data(),
                                          counting_with(instruction_set));
    }
    problem_ =
        std::make_unique<Problem>(items, rows_.view(), by_row, threshold, target_named(target),
                                  variables, constraints.unpacked(), std::move(shown),
                                  std::move(classes), utilities_ ? utilities_->data() : nullptr);
  }

  // Before any search.
  void keep_best(size_t count, const std::optional<std::string>& measure, bool by_utility_alone) {
    const bool can_score = measure ? bool(problem_->classes) : problem_->is_constrained();
    if (!count || !can_score) throw std::invalid_argument("there is nothing to rank results by");
    if (measure) {
      problem_->goal.emplace<BestContrast>(count,
                                           ContrastScore(*measure, problem_->classes->totals));
    } else {
      problem_->goal.emplace<BestByObjective>(count, by_utility_alone);
    }
  }

  // In place of `keep_best`.
  void seek_subgroup(const Array<double>& outcomes, size_t most_items, double cost_of_an_item,
                     double least_score, double weight_unit, std::vector<int> preference) {
    const Database& data = problem_->data;
    if (preference.size() != size_t(data.items))
      throw std::invalid_argument("an item has no place");
    std::vector<double> values(outcomes.data(), outcomes.data() + outcomes.size());
    const nb::gil_scoped_release released;
    problem_->goal.emplace<BestSubgroup>(
        data, std::move(values),
        SubgroupGoal{most_items, cost_of_an_item, least_score, weight_unit, std::move(preference)});
  }

  // In place of `keep_best`. A further call keeps what the searches have learnt, so it may only add
  // to `told` and change `least_score`.
  void seek_association(std::vector<double> log_crowding, double cost_of_an_item,
                        double significant_score, double least_score, double weight_unit,
                        std::vector<int> groups, const std::vector<std::vector<int>>& told) {
    if (groups.size() != size_t(problem_->data.items) || log_crowding.size() < 3) {
      throw std::invalid_argument("each item needs a group, and each size a factor");
    }
    const AssociationGoal goal{std::move(log_crowding), cost_of_an_item, significant_score,
                               weight_unit};
    const auto* earlier = std::get_if<BestAssociation>(&problem_->goal);
    auto chance = earlier ? earlier->chance : std::make_shared<const Chance>(problem_->data, goal);
    problem_->goal.emplace<BestAssociation>(chance, ToldPairs(std::move(groups), told),
                                            least_score);
  }

  std::vector<int> describe(std::vector<int> itemset, uint64_t work_to_shorten,
                            uint64_t work_to_find, bool may_fall_back) const {
    const DescriptionRequest request{std::move(itemset), work_to_shorten, work_to_find,
                                     may_fall_back};
    return without_gil([&] { return fim::describe(*problem_, request, instruction_set_); });
  }

  // Nothing if the solver was stopped.
  std::optional<PythonSlice> search_slice(const std::vector<Array<int>>& cubes, uint64_t budget,
                                          bool count_only) const {
    Request request{{}, budget, count_only};
    const bool takes_clauses =
        problem_->utilities ? !problem_->target.is_infrequent : !problem_->data.is_dense;
    for (const Array<int>& numbers : cubes) {
      request.cubes.push_back(read_cube(numbers.data(), numbers.data() + numbers.size(),
                                        problem_->index.variables,
                                        takes_clauses ? problem_->data.items : 0));
    }
    try {
      return PythonSlice(without_gil([&] { return search(*problem_, request, instruction_set_); }));
    } catch (const Stopped&) {
      return std::nullopt;
    }
  }

  void stop() { problem_->is_stopped = true; }
  void set_idle_thread(bool is_idle) { problem_->has_idle_thread = is_idle; }

 private:
  Rows rows_;  // the problem points into these three
  std::optional<Array<Support>> weights_;
  std::optional<Array<Utility>> utilities_;
  std::string instruction_set_;
  std::unique_ptr<Problem> problem_;
};

inline void bind_solver(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<PythonSlice>(module, "Slice")
      .def_ro("found", &PythonSlice::found)
      .def_ro("utilities", &PythonSlice::utilities)
      .def_ro("families", &PythonSlice::families)
      .def_ro("leaders", &PythonSlice::leaders)
      .def_ro("rest", &PythonSlice::rest)
      .def_ro("cubes_begun", &PythonSlice::cubes_begun);
  nb::class_<PythonConstraints>(module, "Constraints")
      .def(nb::init<Rows, Array<int64_t>, Array<int64_t>, Array<int64_t>>(), nb::kw_only(),
           "literals"_a, "coefficients"_a, "per_count"_a, "degrees"_a);
  nb::class_<Solver>(module, "Solver")
      .def(nb::init<int, const Rows&, const std::optional<Array<Support>>&, Support,
                    const std::string&, int, const PythonConstraints&, std::vector<int>,
                    const std::optional<Array<bool>>&, const std::optional<Array<Utility>>&,
                    const std::string&>(),
           nb::kw_only(), "items"_a, "rows"_a, "weights"_a, "threshold"_a, "target"_a,
           "variables"_a, "constraints"_a, "shown"_a, "is_positive"_a, "utilities"_a,
           "instruction_set"_a)
      .def("keep_best", &Solver::keep_best, "count"_a, "measure"_a, "by_utility_alone"_a)
      .def("seek_subgroup", &Solver::seek_subgroup, "outcomes"_a, nb::kw_only(), "most_items"_a,
           "cost_of_an_item"_a, "least_score"_a, "weight_unit"_a, "preference"_a)
      .def("seek_association", &Solver::seek_association, nb::kw_only(), "log_crowding"_a,
           "cost_of_an_item"_a, "significant_score"_a, "least_score"_a, "weight_unit"_a, "groups"_a,
           "told"_a)
      .def("describe", &Solver::describe, "itemset"_a, nb::kw_only(), "work_to_shorten"_a,
           "work_to_find"_a, "may_fall_back"_a)
      .def("search_slice", &Solver::search_slice, "cubes"_a, nb::kw_only(), "budget"_a,
           "count_only"_a)
      .def("stop", &Solver::stop)
      .def("set_idle_thread", &Solver::set_idle_thread, "is_idle"_a);
  nb::class_<ContrastMeasure>(module, "ContrastMeasure")
      .def_ro("formula", &ContrastMeasure::formula)
      .def_ro("weight_power", &ContrastMeasure::weight_power);
  nb::dict measures;
  for (const ContrastMeasure& measure : kContrastMeasures) {
    measures[measure.name] = measure;
  }
  module.attr("CONTRAST_MEASURES") = measures;

  module.def("instruction_sets", &instruction_sets);
}

}  // namespace fim
