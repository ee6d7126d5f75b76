// What the parts of the Python module share.
#pragma once
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include "bindings/arguments.hpp"
#include "data/ragged.hpp"

namespace fim {

// Rows that Python gives. A fim2opb.data.ragged.Ragged converts to this.
struct Rows {
  Array<int64_t> starts;
  Array<int> values;

  explicit Rows(const nb::object& ragged)
      : starts(nb::cast<Array<int64_t>>(ragged.attr("starts"))),
        values(nb::cast<Array<int>>(ragged.attr("values"))) {}

  RaggedView view() const { return {starts.data(), values.data(), starts.size() - 1}; }
};

// Rows that Python gets.
struct MadeRows {
  nb::object starts;
  nb::object values;

  explicit MadeRows(Ragged&& rows)
      : starts(to_array(std::move(rows.starts))), values(to_array(std::move(rows.values))) {}
};

struct FoundItemsets {
  MadeRows items;
  nb::object supports;

  explicit FoundItemsets(Itemsets&& found)
      : items(std::move(found.rows)), supports(to_array(std::move(found.supports))) {}
};

template <class Work>
auto without_gil(Work work) {
  const nb::gil_scoped_release released;
  return work();
}

}  // namespace fim
