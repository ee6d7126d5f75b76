// Bulk work on rows that would cost more in Python than the search itself. Each function has an
// equivalent in Python, for installs without a compiler.
#pragma once
#include <string_view>

#include "binding.hpp"
#include "join_text.hpp"
#include "sorter.hpp"
#include "split_text.hpp"

namespace fim {

inline std::pair<Rows, std::vector<std::string_view>> split_text(std::string_view text,
                                                                 char separator,
                                                                 const py::function& pause) {
  const auto pause_with_gil = [&] {
    const py::gil_scoped_acquire acquired;
    pause();
  };
  Interner words;
  Rows rows(without_gil([&] { return split_lines(text, separator, words, pause_with_gil); }));
  return {rows, words.strings()};
}

inline Rows renumber_rows(const Rows& rows, const Array<int>& mapping) {
  return Rows(without_gil([&] { return renumber(rows.view(), mapping.data()); }));
}

inline py::bytes join_rows(const Rows& rows, const Array<int>& tail_of_row, std::string_view words,
                           const Array<int64_t>& word_starts, std::string_view tails,
                           const Array<int64_t>& tail_starts, std::string_view head, size_t trim) {
  const Pieces word_pieces{words.data(), word_starts.data()};
  const Pieces tail_pieces{tails.data(), tail_starts.data()};
  const Lines lines{rows.view(), tail_of_row.data(), word_pieces, tail_pieces, head, trim};
  PyObject* text = PyBytes_FromStringAndSize(nullptr, without_gil([&] { return lines.room(); }));
  if (!text) throw py::error_already_set();
  char* const first = PyBytes_AS_STRING(text);
  const char* const end = without_gil([&] { return lines.write(first); });
  if (_PyBytes_Resize(&text, end - first)) throw py::error_already_set();
  return py::reinterpret_steal<py::bytes>(text);
}

// Containers of strings and numbers can be in no cycle. Left tracked, they would make the
// garbage collector take longer than the search.
inline bool cannot_form_cycles(const py::list& labels) {
  for (const py::handle label : labels) {
    if (PyObject_IS_GC(label.ptr())) return false;
  }
  return true;
}

inline py::list frozensets(const Rows& given, const py::list& labels) {
  const RaggedView rows = given.view();
  const bool is_acyclic = cannot_form_cycles(labels);
  py::list sets(rows.rows);
  for (size_t row = 0; row < rows.rows; row++) {
    PyObject* set = PyFrozenSet_New(nullptr);
    if (!set) throw py::error_already_set();
    PyList_SET_ITEM(sets.ptr(), row, set);
    for (const int* item = rows.begin(row); item != rows.end(row); item++) {
      if (PySet_Add(set, PyList_GET_ITEM(labels.ptr(), *item))) throw py::error_already_set();
    }
    if (is_acyclic) PyObject_GC_UnTrack(set);
  }
  return sets;
}

inline void bind_bulk(py::module_& module) {
  using namespace py::literals;
  const auto add = [](Sorter& sorter, const Rows& items, const Array<int64_t>& supports) {
    without_gil([&] { sorter.add(items.view(), supports.data()); });
  };
  const auto take = [](Sorter& sorter, size_t items_wanted) {
    return FoundItemsets(without_gil([&] { return sorter.take(items_wanted); }));
  };
  py::class_<Sorter>(module, "Sorter")
      .def(py::init<int>(), "items"_a)
      .def("add", add, "items"_a, "supports"_a)
      .def("take", take, "items_wanted"_a);
  module.def("split_text", &split_text, "text"_a, "separator"_a, "pause"_a);
  module.def("renumber_rows", &renumber_rows, "rows"_a, "mapping"_a);
  module.def("join_rows", &join_rows, "rows"_a, py::kw_only(), "tail_of_row"_a, "words"_a,
             "word_starts"_a, "tails"_a, "tail_starts"_a, "head"_a, "trim"_a);
  module.def("frozensets", &frozensets, "rows"_a, "labels"_a);
}

}  // namespace fim
