// The search for sets of patterns as Python sees it.
#pragma once
#include <memory>
#include <optional>
#include <string>

#include "bindings/binding.hpp"
#include "sets/combination.hpp"

namespace fim {

inline Gate make_gate(const std::string& kind, Slots slots, int64_t constant,
                      std::vector<std::pair<int, int64_t>> terms) {
  const std::pair<const char*, Gate::Kind> kinds[] = {
      {"has", Gate::kHas},         {"sum", Gate::kSum},          {"overlap", Gate::kOverlap},
      {"covered", Gate::kCovered}, {"at_least", Gate::kAtLeast},
  };
  for (const auto& [name, known] : kinds) {
    if (kind == name) return {known, slots, constant, std::move(terms)};
  }
  throw std::invalid_argument("there is no gate " + kind);
}

class Combiner {
 public:
  Combiner(int items, const Rows& rows, const std::optional<Array<Support>>& weights,
           const Rows& patterns, Requirements wanted)
      : rows_(rows), weights_(weights), patterns_(patterns) {
    const nb::gil_scoped_release released;
    combination_ =
        std::make_unique<Combination>(items, rows_.view(), weights_ ? weights_->data() : nullptr,
                                      patterns_.view(), std::move(wanted));
  }

  CombinationSlice search_slice(std::vector<Places> cubes, uint64_t budget, bool count_only,
                                const std::string& instruction_set) const {
    const CombinationRequest request{std::move(cubes), budget, count_only};
    return without_gil([&] { return combine(*combination_, request, instruction_set); });
  }

  void set_idle_thread(bool is_idle) { combination_->has_idle_thread = is_idle; }

 private:
  Rows rows_;  // the combination points into these three
  std::optional<Array<Support>> weights_;
  Rows patterns_;
  std::unique_ptr<Combination> combination_;
};

inline void bind_combiner(nb::module_& module) {
  using namespace nb::literals;
  using Lists = std::vector<std::vector<int>>;
  nb::class_<Gate>(module, "Gate")
      .def(nb::new_(&make_gate), "kind"_a, "slots"_a, "constant"_a, "terms"_a);
  nb::class_<Requirements>(module, "Requirements")
      .def(nb::init<std::vector<Gate>, std::vector<int>, Lists, Lists, std::vector<Slots>,
                    std::vector<Slots>, Slots>(),
           nb::kw_only(), "gates"_a, "required"_a, "classes"_a, "orders"_a, "may_equal"_a,
           "disjoint"_a, "covering"_a);
  nb::class_<CombinationSlice>(module, "CombinationSlice")
      .def_ro("found", &CombinationSlice::found)
      .def_ro("count", &CombinationSlice::count)
      .def_ro("rest", &CombinationSlice::rest)
      .def_ro("cubes_begun", &CombinationSlice::cubes_begun);
  nb::class_<Combiner>(module, "Combiner")
      .def(nb::init<int, const Rows&, const std::optional<Array<Support>>&, const Rows&,
                    Requirements>(),
           nb::kw_only(), "items"_a, "rows"_a, "weights"_a, "patterns"_a, "requirements"_a)
      .def("search_slice", &Combiner::search_slice, "cubes"_a, nb::kw_only(), "budget"_a,
           "count_only"_a, "instruction_set"_a)
      .def("set_idle_thread", &Combiner::set_idle_thread, "is_idle"_a);
}

}  // namespace fim
