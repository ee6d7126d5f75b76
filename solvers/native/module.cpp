// The Python face of the native solver: fim2opb._native. Long calls release the GIL.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "problem.hpp"
#include "ragged.hpp"
#include "sorter.hpp"

namespace py = pybind11;
using namespace fim;

namespace {

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
py::array_t<T> hand_over(std::vector<T>&& values) {
  auto* kept = new std::vector<T>(std::move(values));
  py::capsule owner(kept, [](void* p) { delete static_cast<std::vector<T>*>(p); });
  return py::array_t<T>(kept->size(), kept->data(), owner);
}

template <class Work>
auto without_gil(Work work) {
  py::gil_scoped_release released;
  return work();
}

Rule rule_named(const std::string& name) {
  if (name == "all") return Rule::Frequent;
  if (name == "closed") return Rule::Closed;
  if (name == "maximal") return Rule::Maximal;
  if (name == "maximal-constrained") return Rule::MaximalConstrained;
  if (name == "minimal-infrequent") return Rule::MinimalInfrequent;
  throw std::invalid_argument("unknown rule " + name);
}

class Solver {
 public:
  Solver(int items, Array<int64_t> starts, Array<int> entries, int threshold, const std::string& rule,
         int variables, Array<int64_t> term_starts, Array<int> literals, Array<int64_t> coefficients,
         Array<int64_t> per_support, Array<int64_t> degrees, std::vector<int> shown)
      : starts_(starts), entries_(entries) {
    py::gil_scoped_release released;
    std::vector<Constraint> constraints(degrees.size());
    for (size_t c = 0; c < constraints.size(); c++) {
      constraints[c].per_support = per_support.data()[c];
      constraints[c].degree = degrees.data()[c];
      for (int64_t t = term_starts.data()[c]; t < term_starts.data()[c + 1]; t++)
        constraints[c].terms.push_back({literals.data()[t], coefficients.data()[t]});
    }
    problem_ = std::make_unique<Problem>(items, int(starts.size()) - 1, starts.data(), entries.data(), threshold,
                                         rule_named(rule), variables, std::move(constraints), std::move(shown));
  }

  py::object run(const std::vector<Array<int>>& given, uint64_t budget, bool count_only,
                 const std::string& instruction_set) const {
    std::vector<Cube> cubes;
    for (const auto& cube : given) check(cubes.emplace_back(cube.data(), cube.data() + cube.size()));
    try {
      Harvest found = without_gil([&] { return search(*problem_, cubes, budget, count_only, instruction_set); });
      py::list rest, families;
      for (Cube& cube : found.rest) rest.append(hand_over(std::move(cube)));
      for (size_t k = 0; k < found.families.size(); k++)
        if (found.families[k]) families.append(py::make_tuple(k, found.families[k]));
      return py::make_tuple(hand_over(std::move(found.starts)), hand_over(std::move(found.items)),
                            hand_over(std::move(found.supports)), families, found.begun, rest);
    } catch (const Stopped&) {
      return py::none();
    }
  }

  void stop() { problem_->stopped = true; }
  void hurry(bool on) { problem_->hurried = on; }

 private:
  // Cubes come back from checkpoint files, so they are not trusted.
  void check(const Cube& cube) const {
    const int variables = problem_->index.variables;
    std::vector<bool> used(variables + 1);
    int lowest = -variables, highest = variables;
    for (int literal : cube) {
      if (!literal && lowest < 0 && !problem_->dense) {
        lowest = 1, highest = problem_->items;
        continue;
      }
      if (!literal || literal < lowest || literal > highest || used[std::abs(literal)])
        throw std::invalid_argument("a cube names a variable twice, or one that the model lacks");
      used[std::abs(literal)] = true;
    }
  }

  Array<int64_t> starts_;  // the problem points into these two
  Array<int> entries_;
  std::unique_ptr<Problem> problem_;
};

py::tuple split_text(std::string_view text, char separator, py::function pause) {
  Interner intern;
  const auto pause_with_gil = [&] {
    py::gil_scoped_acquire acquired;
    pause();
  };
  Ragged rows = without_gil([&] { return split_lines(text, separator, intern, pause_with_gil); });
  return py::make_tuple(hand_over(std::move(rows.starts)), hand_over(std::move(rows.values)), intern.strings);
}

py::tuple renumber_rows(Array<int64_t> starts, Array<int> values, Array<int> mapping) {
  Ragged rows = without_gil([&] { return renumber(starts.data(), starts.size() - 1, values.data(), mapping.data()); });
  return py::make_tuple(hand_over(std::move(rows.starts)), hand_over(std::move(rows.values)));
}

py::bytes join_rows(Array<int64_t> starts, Array<int> values, Array<int> tail_of_row, std::string_view words,
                    Array<int64_t> word_starts, std::string_view tails, Array<int64_t> tail_starts,
                    std::string_view head, size_t trim) {
  const Lines lines{starts.data(), size_t(starts.size() - 1), values.data(), tail_of_row.data(),
                    {words.data(), word_starts.data()}, {tails.data(), tail_starts.data()}, head, trim};
  PyObject* text = PyBytes_FromStringAndSize(nullptr, without_gil([&] { return lines.room(); }));
  if (!text) throw py::error_already_set();
  char* const first = PyBytes_AS_STRING(text);
  if (_PyBytes_Resize(&text, without_gil([&] { return lines.write(first); }) - first)) throw py::error_already_set();
  return py::reinterpret_steal<py::bytes>(text);
}

py::list frozensets(Array<int64_t> starts, Array<int> values, py::list labels) {
  // Sets of strings and numbers can be in no cycle. Left tracked, they would make the
  // collector take longer than the search.
  const bool acyclic = std::none_of(labels.begin(), labels.end(), [](py::handle h) { return PyObject_IS_GC(h.ptr()); });
  py::list sets(starts.size() - 1);
  for (py::ssize_t r = 0; r + 1 < starts.size(); r++) {
    PyObject* set = PyFrozenSet_New(nullptr);
    if (!set) throw py::error_already_set();
    PyList_SET_ITEM(sets.ptr(), r, set);
    for (int64_t e = starts.data()[r]; e < starts.data()[r + 1]; e++)
      if (PySet_Add(set, PyList_GET_ITEM(labels.ptr(), values.data()[e]))) throw py::error_already_set();
    if (acyclic) PyObject_GC_UnTrack(set);
  }
  return sets;
}

}  // namespace

PYBIND11_MODULE(_native, module) {
  py::class_<Solver>(module, "Solver")
      .def(py::init<int, Array<int64_t>, Array<int>, int, const std::string&, int, Array<int64_t>, Array<int>,
                    Array<int64_t>, Array<int64_t>, Array<int64_t>, std::vector<int>>())
      .def("run", &Solver::run)
      .def("stop", &Solver::stop)
      .def("hurry", &Solver::hurry);
  py::class_<Sorter>(module, "Sorter")
      .def(py::init<int>())
      .def("add", [](Sorter& sorter, Array<int64_t> starts, Array<int> values, Array<int64_t> supports) {
        py::gil_scoped_release released;
        sorter.add({starts.data(), values.data(), size_t(supports.size())}, supports.data());
      })
      .def("take", [](Sorter& sorter, size_t items_wanted) {
        Itemsets next = without_gil([&] { return sorter.take(items_wanted); });
        return py::make_tuple(hand_over(std::move(next.rows.starts)), hand_over(std::move(next.rows.values)),
                              hand_over(std::move(next.supports)));
      });
  module.def("instruction_sets", &instruction_sets);
  module.def("split_text", &split_text);
  module.def("renumber_rows", &renumber_rows);
  module.def("join_rows", &join_rows);
  module.def("frozensets", &frozensets);
}
