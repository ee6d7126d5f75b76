// What the parts of the Python module share.
#pragma once
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <utility>
#include <vector>

#include "data/ragged.hpp"

namespace fim {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

// Gives a vector's memory to NumPy, without a copy.
template <class T>
Array<T> to_array(std::vector<T>&& values) {
  auto* kept = new std::vector<T>(std::move(values));
  const py::capsule owner(kept, [](void* vector) { delete static_cast<std::vector<T>*>(vector); });
  return Array<T>(kept->size(), kept->data(), owner);
}

// Rows in NumPy's arrays. A fim2opb.data.ragged.Ragged converts to this.
struct Rows {
  Array<int64_t> starts;
  Array<int> values;

  explicit Rows(const py::object& ragged)
      : starts(ragged.attr("starts")), values(ragged.attr("values")) {}
  explicit Rows(Ragged&& rows)
      : starts(to_array(std::move(rows.starts))), values(to_array(std::move(rows.values))) {}

  RaggedView view() const { return {starts.data(), values.data(), size_t(starts.size() - 1)}; }
};

struct FoundItemsets {
  Rows items;
  Array<int64_t> supports;

  explicit FoundItemsets(Itemsets&& found)
      : items(std::move(found.rows)), supports(to_array(std::move(found.supports))) {}
};

template <class Work>
auto without_gil(Work work) {
  const py::gil_scoped_release released;
  return work();
}

}  // namespace fim
