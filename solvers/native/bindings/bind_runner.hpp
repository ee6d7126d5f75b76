// The work around another solver, as Python sees it: cutting cubes, reading and checking models.
#pragma once
#include <memory>
#include <optional>
#include <string>

#include "bindings/binding.hpp"
#include "runner/cutter.hpp"
#include "text/value_lines.hpp"

namespace fim {

inline ItemSpan row_of(const RaggedView& rows, size_t row) {
  return {rows.begin(row), rows.length(row)};
}

class PythonCovers {
 public:
  PythonCovers(int items, const Rows& rows, const std::optional<Array<Support>>& weights,
               const std::string& instruction_set)
      : rows_(rows), weights_(weights) {
    const Counting counting = counting_with(instruction_set);
    const nb::gil_scoped_release released;
    covers = std::make_unique<Covers>(items, rows_.view(), weights ? weights_->data() : nullptr,
                                      counting);
  }

  nb::object supports(const Rows& itemsets) const {
    return for_each<Support>(itemsets,
                             [&](ItemSpan items, size_t) { return covers->support(items); });
  }

  nb::object extend(const Rows& itemsets, const Array<Support>& least) const {
    std::vector<Support> tally;
    return for_each<uint8_t>(itemsets, [&](ItemSpan items, size_t row) {
      return covers->extends(items, least.data()[row], tally);
    });
  }

  nb::object reach_without_each(const Rows& itemsets, const Array<Support>& least) const {
    return for_each<uint8_t>(itemsets, [&](ItemSpan items, size_t row) {
      return covers->reaches_without_each(items, least.data()[row]);
    });
  }

  MadeRows grown(const Rows& itemsets, const Rows& candidates, Support threshold) const {
    return rows_for_each(itemsets, [&](ItemSpan items, size_t row) {
      std::vector<int> itemset(items.begin(), items.end());
      covers->grow(itemset, row_of(candidates.view(), row), threshold);
      return itemset;
    });
  }

  MadeRows rows(const Rows& itemsets) const {
    return rows_for_each(itemsets, [&](ItemSpan items, size_t) { return covers->rows_of(items); });
  }

  std::unique_ptr<Covers> covers;

 private:
  template <class Result, class Ask>
  static nb::object for_each(const Rows& itemsets, Ask ask) {
    const RaggedView view = itemsets.view();
    std::vector<Result> results(view.rows);
    without_gil([&] {
      for (size_t row = 0; row < view.rows; row++)
        results[row] = ask(row_of(view, row), row);
    });
    return to_array(std::move(results));
  }

  template <class Ask>
  static MadeRows rows_for_each(const Rows& itemsets, Ask ask) {
    const RaggedView view = itemsets.view();
    Ragged results;
    without_gil([&] {
      for (size_t row = 0; row < view.rows; row++)
        results.add_row(ask(row_of(view, row), row));
    });
    return MadeRows(std::move(results));
  }

  const Rows rows_;
  const std::optional<Array<Support>> weights_;
};

struct MadeCut {
  MadeRows held, free, barred, rows, members, rest;
  nb::object row_starts, weights, witness_counts, witness_weights;
  size_t cubes_begun;

  MadeCut(Cutter&& cutter, size_t cubes_begun)
      : held(std::move(cutter.leaves.held)),
        free(std::move(cutter.leaves.free)),
        barred(std::move(cutter.leaves.barred)),
        rows(std::move(cutter.leaves.rows)),
        members(std::move(cutter.leaves.members)),
        rest(std::move(cutter.rest)),
        row_starts(to_array(std::move(cutter.leaves.row_starts))),
        weights(to_array(std::move(cutter.leaves.weights))),
        witness_counts(to_array(std::move(cutter.leaves.witness_counts))),
        witness_weights(to_array(std::move(cutter.leaves.witness_weights))),
        cubes_begun(cubes_begun) {}
};

class PythonCutter {
 public:
  PythonCutter(const PythonCovers& covers, Support threshold, const std::string& target,
               const Rows& constraints_of_item, const Array<int64_t>& coefficients,
               const std::vector<int64_t>& degrees, bool wants_witnesses, bool wants_members)
      : constraints_of_item_(constraints_of_item),
        coefficients_(coefficients),
        problem_(*covers.covers, threshold, target_named(target),
                 {constraints_of_item_.view(), coefficients_.data(), degrees},
                 {wants_witnesses, wants_members}) {}

  MadeCut cut(const Rows& cubes, size_t most_cells, size_t most_free, size_t cells_of_any,
              size_t cells_in_a_cut) const {
    Cutter cutter(problem_, {most_cells, most_free, cells_of_any, cells_in_a_cut});
    const RaggedView view = cubes.view();
    size_t begun = 0;
    without_gil([&] {
      while (begun < view.rows && !cutter.is_full())
        cutter.cut(row_of(view, begun++));
    });
    return MadeCut(std::move(cutter), begun);
  }

 private:
  const Rows constraints_of_item_;
  const Array<int64_t> coefficients_;
  const CutProblem problem_;
};

inline std::optional<MadeRows> value_runs(const nb::bytes& text) {
  auto runs = without_gil([&] { return read_value_runs(view_of(text)); });
  if (!runs) return {};
  return MadeRows(std::move(*runs));
}

inline void bind_runner(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<PythonCovers>(module, "Covers")
      .def(nb::init<int, const Rows&, const std::optional<Array<Support>>&, const std::string&>(),
           nb::kw_only(), "items"_a, "rows"_a, "weights"_a.none(), "instruction_set"_a)
      .def("supports", &PythonCovers::supports, "itemsets"_a)
      .def("extend", &PythonCovers::extend, "itemsets"_a, "least"_a)
      .def("reach_without_each", &PythonCovers::reach_without_each, "itemsets"_a, "least"_a)
      .def("grown", &PythonCovers::grown, "itemsets"_a, "candidates"_a, "threshold"_a)
      .def("rows", &PythonCovers::rows, "itemsets"_a);
  nb::class_<MadeCut>(module, "Cut")
      .def_ro("held", &MadeCut::held)
      .def_ro("free", &MadeCut::free)
      .def_ro("barred", &MadeCut::barred)
      .def_ro("row_starts", &MadeCut::row_starts)
      .def_ro("rows", &MadeCut::rows)
      .def_ro("weights", &MadeCut::weights)
      .def_ro("witness_counts", &MadeCut::witness_counts)
      .def_ro("witness_weights", &MadeCut::witness_weights)
      .def_ro("members", &MadeCut::members)
      .def_ro("rest", &MadeCut::rest)
      .def_ro("cubes_begun", &MadeCut::cubes_begun);
  nb::class_<PythonCutter>(module, "Cutter")
      .def(nb::init<const PythonCovers&, Support, const std::string&, const Rows&,
                    const Array<int64_t>&, const std::vector<int64_t>&, bool, bool>(),
           "covers"_a, nb::kw_only(), "threshold"_a, "target"_a, "constraints_of_item"_a,
           "coefficients"_a, "degrees"_a, "wants_witnesses"_a, "wants_members"_a,
           nb::keep_alive<1, 2>())
      .def("cut", &PythonCutter::cut, "cubes"_a, nb::kw_only(), "most_cells"_a, "most_free"_a,
           "cells_of_any"_a, "cells_in_a_cut"_a);
  module.def("value_runs", &value_runs, "text"_a);
}

}  // namespace fim
