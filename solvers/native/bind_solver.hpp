// The solver as Python sees it.
#pragma once
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "binding.hpp"
#include "slice.hpp"

namespace fim {

struct PythonSlice {
  FoundItemsets found;
  std::map<size_t, uint64_t> families;
  std::vector<Array<int>> rest;
  size_t cubes_begun;

  explicit PythonSlice(Slice&& slice)
      : found(std::move(slice.found)), cubes_begun(slice.cubes_begun) {
    for (size_t doublings = 0; doublings < slice.families.size(); doublings++) {
      if (slice.families[doublings]) families[doublings] = slice.families[doublings];
    }
    for (const Cube& cube : slice.rest) {
      rest.push_back(to_array(cube.numbers()));
    }
  }
};

struct PythonConstraints {
  Rows literals;
  Array<int64_t> coefficients;
  Array<int64_t> per_support;
  Array<int64_t> degrees;

  std::vector<Constraint> unpacked() const {
    const RaggedView rows = literals.view();
    std::vector<Constraint> constraints(rows.rows);
    for (size_t row = 0; row < rows.rows; row++) {
      constraints[row].per_support = per_support.data()[row];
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
         const PythonConstraints& constraints, std::vector<int> shown)
      : rows_(rows), weights_(weights) {
    const py::gil_scoped_release released;
    problem_ = std::make_unique<Problem>(items, rows_.view(), weights_ ? weights_->data() : nullptr,
                                         threshold, target_named(target), variables,
                                         constraints.unpacked(), std::move(shown));
  }

  // Nothing if the solver was stopped.
  std::optional<PythonSlice> search_slice(const std::vector<Array<int>>& cubes, uint64_t budget,
                                          bool count_only,
                                          const std::string& instruction_set) const {
    Request request{{}, budget, count_only};
    const int sparse_items = problem_->data.is_dense ? 0 : problem_->data.items;
    for (const Array<int>& numbers : cubes) {
      request.cubes.push_back(read_cube(numbers.data(), numbers.data() + numbers.size(),
                                        problem_->index.variables, sparse_items));
    }
    try {
      return PythonSlice(without_gil([&] { return search(*problem_, request, instruction_set); }));
    } catch (const Stopped&) {
      return std::nullopt;
    }
  }

  void stop() { problem_->is_stopped = true; }
  void set_idle_thread(bool is_idle) { problem_->has_idle_thread = is_idle; }

 private:
  Rows rows_;  // the problem points into these two
  std::optional<Array<Support>> weights_;
  std::unique_ptr<Problem> problem_;
};

inline void bind_solver(py::module_& module) {
  using namespace py::literals;
  py::class_<PythonSlice>(module, "Slice")
      .def_readonly("found", &PythonSlice::found)
      .def_readonly("families", &PythonSlice::families)
      .def_readonly("rest", &PythonSlice::rest)
      .def_readonly("cubes_begun", &PythonSlice::cubes_begun);
  py::class_<PythonConstraints>(module, "Constraints")
      .def(py::init<Rows, Array<int64_t>, Array<int64_t>, Array<int64_t>>(), py::kw_only(),
           "literals"_a, "coefficients"_a, "per_support"_a, "degrees"_a);
  py::class_<Solver>(module, "Solver")
      .def(py::init<int, const Rows&, const std::optional<Array<Support>>&, Support,
                    const std::string&, int, const PythonConstraints&, std::vector<int>>(),
           py::kw_only(), "items"_a, "rows"_a, "weights"_a, "threshold"_a, "target"_a,
           "variables"_a, "constraints"_a, "shown"_a)
      .def("search_slice", &Solver::search_slice, "cubes"_a, py::kw_only(), "budget"_a,
           "count_only"_a, "instruction_set"_a)
      .def("stop", &Solver::stop)
      .def("set_idle_thread", &Solver::set_idle_thread, "is_idle"_a);
  module.def("instruction_sets", &instruction_sets);
}

}  // namespace fim
