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

  Rows() = default;
  explicit Rows(nb::handle ragged)
      : starts(nb::cast<Array<int64_t>>(ragged.attr("starts"))),
        values(nb::cast<Array<int>>(ragged.attr("values"))) {}

  RaggedView view() const { return {starts.data(), values.data(), starts.size() - 1}; }
};

}  // namespace fim

// Lazy rows run Python code as they convert. An implicit conversion would swallow what that
// raises, such as Ctrl-C. So this caster throws, and must not be nested in another.
template <>
struct nanobind::detail::type_caster<fim::Rows> {
  NB_TYPE_CASTER(fim::Rows, const_name("Ragged"))

  bool from_python(handle ragged, uint8_t, cleanup_list*) {
    value = fim::Rows(ragged);
    return true;
  }
};

namespace fim {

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
