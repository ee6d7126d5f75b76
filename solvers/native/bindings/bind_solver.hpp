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
  double share_done;

  explicit PythonSlice(Slice&& slice)
      : found(std::move(slice.found)),
        utilities(to_array(std::move(slice.utilities))),
        cubes_begun(slice.cubes_begun),
        share_done(slice.share_done) {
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

// As `Axis`: whether it is ordered, the item of its gap, those of its splits, and the rows' codes.
using PythonAxis = std::tuple<bool, int, std::vector<int>, std::vector<int>, Array<uint8_t>>;

inline std::vector<Axis> axes_of(const std::vector<PythonAxis>& given, size_t rows) {
  std::vector<Axis> axes;
  for (const auto& [is_ordered, gap_item, inside, outside, codes] : given) {
    if (codes.size() != rows) throw std::invalid_argument("an axis needs a code for each row");
    axes.push_back({is_ordered, gap_item, inside, outside, codes.data()});
  }
  return axes;
}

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

  // In place of `keep_best`, for contrast patterns of up to three items.
  void scan_for_contrast(size_t count, const std::string& measure, size_t most_items,
                         const Array<bool>& is_positive, const std::vector<PythonAxis>& axes) {
    const Database& data = problem_->data;
    if (!problem_->classes || is_positive.size() != data.rows.rows) {
      throw std::invalid_argument("each row needs a class");
    }
    const ClassCounts totals = problem_->classes->totals;
    problem_->goal.emplace<ScannedContrast>(count, ContrastScore(measure, totals), most_items, data,
                                            totals, is_positive.data(),
                                            axes_of(axes, data.rows.rows));
  }

  // In place of `keep_best`. With axes the rows are those of the axes, and have these weights;
  // and a solver whose search has ended may hand on its histograms, once.
  void seek_subgroup(const Array<double>& outcomes, size_t most_items, double cost_of_an_item,
                     double least_score, double weight_unit, std::vector<int> preference,
                     const std::optional<std::vector<PythonAxis>>& axes,
                     const std::optional<Array<Support>>& weights, const Solver* earlier,
                     const Array<bool>& has_stayed, bool may_hand_on) {
    const Database& data = problem_->data;
    const size_t rows = !axes ? data.rows.rows : weights ? weights->size() : outcomes.size();
    if (preference.size() != size_t(data.items) || outcomes.size() != rows) {
      throw std::invalid_argument("each item needs a place, and each row an outcome");
    }
    std::vector<double> values(outcomes.data(), outcomes.data() + rows);
    const SubgroupGoal goal{most_items, cost_of_an_item, least_score, weight_unit, preference};
    scanned_weights_ = weights;
    const nb::gil_scoped_release released;
    if (!axes) return void(problem_->goal.emplace<BestSubgroup>(data, std::move(values), goal));
    auto& own = problem_->goal.emplace<ScannedSubgroup>(std::move(values),
                                                        weights ? weights->data() : nullptr, goal);
    const auto* before = earlier ? std::get_if<ScannedSubgroup>(&earlier->problem_->goal) : nullptr;
    if (before && before->score.goal.weight_unit == weight_unit &&
        before->score.values.size() == has_stayed.size()) {
      own.rows = ScannedRows::after(*before->rows, has_stayed.data(), data.items, own.score,
                                    axes_of(*axes, rows));
    }
    if (!own.rows)
      own.rows =
          std::make_unique<ScannedRows>(data.items, own.score, axes_of(*axes, rows), may_hand_on);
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
    const bool is_scan = std::holds_alternative<ScannedSubgroup>(problem_->goal) ||
                         std::holds_alternative<ScannedContrast>(problem_->goal);
    for (const Array<int>& numbers : cubes) {
      if (is_scan) {  // whose cubes are ranges of pairs
        request.cubes.push_back({{numbers.data(), numbers.data() + numbers.size()}, {}});
        continue;
      }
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
  Rows rows_;  // the problem points into these
  std::optional<Array<Support>> weights_, scanned_weights_;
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
      .def_ro("cubes_begun", &PythonSlice::cubes_begun)
      .def_ro("share_done", &PythonSlice::share_done);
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
           "cost_of_an_item"_a, "least_score"_a, "weight_unit"_a, "preference"_a, "axes"_a,
           "weights"_a, "earlier"_a.none(), "has_stayed"_a, "may_hand_on"_a)
      .def("scan_for_contrast", &Solver::scan_for_contrast, "count"_a, "measure"_a, nb::kw_only(),
           "most_items"_a, "is_positive"_a, "axes"_a)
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

  module.attr("MOST_SPLITS_OF_AN_AXIS") = Axis::kMostCodes - 2;
  module.attr("MOST_TRANSACTIONS_SCANNED") = Axes::kMostTransactions;
  module.def("instruction_sets", &instruction_sets);
}

}  // namespace fim
